package clients_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// scan is a camera: jsQR reads the pixels that the browser draws for a picture of the page's own origin.
const scan = `(() => {
	const canvas = new OffscreenCanvas(300, 300).getContext("2d");
	canvas.drawImage(document.querySelector("img"), 0, 0, 300, 300);
	return jsQR(canvas.getImageData(0, 0, 300, 300).data, 300, 300)?.data ?? "nothing that can be read";
})()`

func TestAPhoneScansATillsQRCodeAndSignsItIn(t *testing.T) {
	need.NodeModules(t, "testdata")
	s, till, b := browse(t, apps.NewApp{Public: true, AppEdit: apps.AppEdit{Name: new("Caja 3"), Grants: list("device_code")}})
	s.Employee("", luis)
	poll := func(started apptest.Response) apptest.Response {
		return till.Call("token", "grant_type", apps.DeviceGrantType, "device_code", started.Field("device_code"))
	}
	started := till.Call("device_authorization", "scope", "openid profile roles").OK()
	picture := apptest.NewClient(t, "").Get(started.Field("verification_uri_qr")).OK()
	decoder, err := os.ReadFile("testdata/node_modules/jsqr/dist/jsQR.js")
	apptest.Must(t, err)
	screen := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, `<!doctype html><img width="300" src="data:%s;base64,%s"><script>%s</script>`,
			picture.Header.Get("Content-Type"), base64.StdEncoding.EncodeToString(picture.Body), decoder)
	}))
	defer screen.Close()

	address := browsertest.Eval[string](b.Visit(screen.URL), scan)
	apptest.Equal(t, "what the QR code says", address, started.Field("verification_uri_complete"))
	b.Visit(address).Shows("Caja 3").SignIn(luis, apptest.Password).Shows(started.Field("user_code")).Look("device-consent")
	b.Follow("button[value=allow]").Shows("Ya puede seguir en Caja 3").Look("device-done")
	verified, err := till.verifier.Verify(t.Context(), poll(started).OK().Field("id_token"))
	apptest.Must(t, err)
	apptest.Equal(t, "who is at the till", verified.Subject, s.Row(luis).ID.String())

	typed := till.Call("device_authorization").OK()
	b.Visit(typed.Field("verification_uri")).Look("device").Fill("#user_code", "BBBB").Enter().Shows("Ningún dispositivo espera").Look("device-refused")
	b.Fill("#user_code", strings.ToLower(typed.Field("user_code"))).Enter().Follow("button[value=deny]").Shows("No se conectó")
	poll(typed).Refused(400, "access_denied")
}
