#!/bin/sh
# Runs authctl on the packaged installation. Root becomes the service's user,
# so that it leaves no file that the service cannot open.
set -eu
export AUTH_CONFIG="${AUTH_CONFIG:-/etc/portero/portero.yaml}"

if [ "$(id -u)" = 0 ]; then
	export HOME=/var/lib/portero
	unset TMPDIR
	exec setpriv --reuid=portero --regid=portero --init-groups --no-new-privs /usr/lib/portero/authctl "$@"
fi
exec /usr/lib/portero/authctl "$@"
