version: "2"

run:
  timeout: 10m

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bodyclose
    - depguard
    - durationcheck
    - errorlint
    - gosec
    - nolintlint
    - rowserrcheck
    - unconvert

  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
      allow-unused: true

    # Imports run one way: cmd, app, ways in, use cases, mechanisms, database, ent.
    # Each rule names the layers above its own. A trailing $ matches that package alone.
    depguard:
      rules:
        ways-in:
          files:
            - "**/internal/{httpapi,web,console}/**"
            - "!$test"
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/app$", desc: app wires the ways in }
            - { pkg: "github.com/portero-auth/portero/ent", desc: a way in calls a use case }
        commands:
          files:
            - "**/internal/{cli,server}/**"
            - "!$test"
          deny:
            - { pkg: "github.com/portero-auth/portero/ent", desc: a way in calls a use case }
        below-the-ways-in:
          files:
            - "**/internal/**"
            - "!**/internal/{app,apptest,e2e,tools,httpapi,web,console,cli,server,request}/**"
            - "!**/internal/**/*test/**"
            - "!$test"
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/app$", desc: app is a layer above }
            - { pkg: "github.com/portero-auth/portero/internal/httpapi", desc: the ways in are a layer above }
            - { pkg: "github.com/portero-auth/portero/internal/web$", desc: the ways in are a layer above }
            - { pkg: "github.com/portero-auth/portero/internal/web/", desc: the ways in are a layer above }
            - { pkg: "github.com/portero-auth/portero/internal/console", desc: the ways in are a layer above }
            - { pkg: "github.com/portero-auth/portero/internal/cli$", desc: the ways in are a layer above }
            - { pkg: "github.com/portero-auth/portero/internal/cli/", desc: the ways in are a layer above }
            - { pkg: "github.com/portero-auth/portero/internal/server", desc: the ways in are a layer above }
            - { pkg: "github.com/gin-gonic/gin", desc: only the ways in know the transport }
            - { pkg: "github.com/danielgtaylor/huma", desc: only the ways in know the transport }
            - { pkg: "github.com/spf13/cobra", desc: only the ways in know the transport }
        below-the-use-cases:
          files:
            - "**/internal/{password,bcryptlanes,token,ratelimit,outbox,mail,webhook,secret,geo,database}/**"
            - "!$test"
          # Of this module they may import only the following, so a new use case is out of reach unlisted.
          list-mode: lax
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/", desc: mechanisms know no use case }
          allow:
            - github.com/portero-auth/portero/internal/bcryptlanes
            - github.com/portero-auth/portero/internal/clock
            - github.com/portero-auth/portero/internal/database
            - github.com/portero-auth/portero/internal/fault
            - github.com/portero-auth/portero/internal/geo
            - github.com/portero-auth/portero/internal/i18n
            - github.com/portero-auth/portero/internal/mail
            - github.com/portero-auth/portero/internal/need
            - github.com/portero-auth/portero/internal/outbox
            - github.com/portero-auth/portero/internal/password
            - github.com/portero-auth/portero/internal/ratelimit
            - github.com/portero-auth/portero/internal/secret
            - github.com/portero-auth/portero/internal/text
            - github.com/portero-auth/portero/internal/token
            - github.com/portero-auth/portero/internal/webhook
        database:
          files:
            - "**/internal/database/**"
            - "!$test"
          list-mode: lax
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/", desc: database is the lowest layer }
          allow:
            - github.com/portero-auth/portero/internal/database
            - github.com/portero-auth/portero/internal/need
        guard:
          files:
            - "${base-path}/guard/**"
            - "!$test"
          deny:
            - { pkg: "github.com/portero-auth/portero/internal", desc: other services import guard alone }
            - { pkg: "github.com/portero-auth/portero/ent", desc: other services import guard alone }
            - { pkg: "github.com/portero-auth/portero/config", desc: other services import guard alone }

  exclusions:
    generated: strict
    presets:
      - std-error-handling
    rules:
      # Tests hold made-up credentials, run programs, read their own files and want seeded randomness.
      - path: (_test\.go$|test/|^internal/e2e/)
        linters: [gosec]
        text: "G(101|104|107|112|114|115|117|120|124|20[124]|30[1246]|404|70[1-6]):"

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
