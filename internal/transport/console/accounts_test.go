package console_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/emersion/go-smtp"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/mailtest"
)

func TestAnAccountsPageSaysWhatBecameOfItsMail(t *testing.T) {
	const mistyped, delayed = "ana@exmaple.com", "eva@example.com"
	server := mailtest.StartWith(t, mailtest.Options{Refuse: func(to string) error {
		return map[string]error{
			mistyped: &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: "No such user at mx7"},
			delayed:  &smtp.SMTPError{Code: 451, Message: "Try later"},
		}[to]
	}})
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		desk, superadmin := staff(s, "", support, "SOPORTE"), staff(s, "", root, "SUPER_ADMIN")
		s.Register(mistyped).Expect(http.StatusCreated)
		s.Register(delayed).Expect(http.StatusCreated)
		account := pathOf(s, mistyped)
		await := func(path, text string) (page apptest.Response) {
			apptest.Eventually(t, text, func() bool { page = desk.Get(path).OK(); return strings.Contains(string(page.Body), text) })
			return page
		}
		lacks(t, await(account, "latest mail was refused"), "mx7", "Delayed")
		holds(t, superadmin.Get(account), "Verification link", "mx7")
		lacks(t, await(pathOf(s, delayed), "has not left yet"), "Refused")

		// The notice to the old address is refused too, which says nothing of the new one.
		superadmin.submit(account+"/edit", "email", ana, "nombre", "Ana", "apellido", "Ruiz").Expect(http.StatusSeeOther)
		desk.submit(account + "/resend-verification").Expect(http.StatusSeeOther)
		lacks(t, await(account, "Handed to the mail server"), `id="mail-trouble"`)
	}, "AUTH_SMTP_URL="+server.URL())
}

func TestNobodyIsBlamedForWhatAnotherProgramDid(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	viewer := staff(s, "", admin, "ADMIN")
	s.Customer(ana)
	troubles := func() string {
		_, rest, _ := strings.Cut(string(viewer.Get(pathOf(s, ana)).OK().Body), "The account was deactivated.")
		said, _, _ := strings.Cut(rest, "</p>")
		return said
	}
	viewer.submit(pathOf(s, ana) + "/deactivate").Expect(http.StatusSeeOther)
	apptest.Equal(t, "who did it", strings.Contains(troubles(), admin), true)
	viewer.submit(pathOf(s, ana) + "/activate").Expect(http.StatusSeeOther)
	s.Write(func(tx *database.Tx) error {
		return tx.ExecAll(t.Context(), "UPDATE cuenta_usuario SET estado = 'INACTIVA' WHERE cliente_id IS NOT NULL")
	})
	holds(t, viewer.Get(pathOf(s, ana)), "The account was deactivated.")
	apptest.Equal(t, "who is said to have", troubles(), "")
}

func TestAnAdministratorDownloadsAPersonsData(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana)
		staff(s, "", admin, "ADMIN").Get(pathOf(s, ana)+"/export").OK().Has("cuenta.email", ana)
	})
}
