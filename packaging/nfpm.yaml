# The Debian package. `make release` runs nfpm in a folder that holds these files, the programs and what it generates.
name: portero
arch: ${DEB_ARCH}
version: ${DEB_VERSION}
version_schema: none
section: net
priority: optional
maintainer: The Portero maintainers
homepage: https://github.com/portero-auth/portero
description: |
  self-hosted authentication service
  Portero signs customers and employees in, by OpenID Connect or its JSON API.
  It runs on an embedded SQLite file or on PostgreSQL.
depends: [ca-certificates]
suggests: [postgresql]
deb:
  predepends: [adduser]
scripts:
  preinstall: preinst
  postinstall: postinst
  preremove: prerm
  postremove: postrm
contents:
  - { src: authd, dst: /usr/bin/authd, file_info: { mode: 0755 } }
  - { src: authctl, dst: /usr/lib/portero/authctl, file_info: { mode: 0755 } }
  - { src: authctl.sh, dst: /usr/bin/authctl, file_info: { mode: 0755 } }
  - { src: portero.service, dst: /lib/systemd/system/portero.service, file_info: { mode: 0644 } }
  - { src: portero.yaml, dst: /etc/portero/portero.yaml, type: config, file_info: { mode: 0640, group: portero } }

  - { src: completions/authd.bash, dst: /usr/share/bash-completion/completions/authd, file_info: { mode: 0644 } }
  - { src: completions/authctl.bash, dst: /usr/share/bash-completion/completions/authctl, file_info: { mode: 0644 } }
  - { src: completions/authd.zsh, dst: /usr/share/zsh/vendor-completions/_authd, file_info: { mode: 0644 } }
  - { src: completions/authctl.zsh, dst: /usr/share/zsh/vendor-completions/_authctl, file_info: { mode: 0644 } }
  - { src: completions/authd.fish, dst: /usr/share/fish/vendor_completions.d/authd.fish, file_info: { mode: 0644 } }
  - { src: completions/authctl.fish, dst: /usr/share/fish/vendor_completions.d/authctl.fish, file_info: { mode: 0644 } }

  - { src: LICENSE, dst: /usr/share/doc/portero/copyright, file_info: { mode: 0644 } }
  - { src: NOTICE, dst: /usr/share/doc/portero/NOTICE, file_info: { mode: 0644 } }
  - { src: THIRD_PARTY_LICENSES, dst: /usr/share/doc/portero/THIRD_PARTY_LICENSES, file_info: { mode: 0644 } }
  - { src: docs/, dst: /usr/share/doc/portero/docs, file_info: { mode: 0644 } }
  - { src: portero.example.yaml, dst: /usr/share/doc/portero/portero.example.yaml, file_info: { mode: 0644 } }
