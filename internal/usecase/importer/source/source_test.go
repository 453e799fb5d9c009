package source_test

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

const bcrypt = "$2y$04$H8Wi9i9oh1UD5ObleGV8F.ELipOz3WiRAJ3IWeEIWWIBq3i/9Npde"

var now = time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)

// read describes a file in a line: its system, each person in a few words, and its suspect columns.
func read(content string, options source.Options) string {
	file, err := source.Open(io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), options, now)
	if err != nil {
		return err.Error()
	}
	defer file.Close()
	told := []string{file.System()}
	for {
		p, err := file.Next()
		if errors.Is(err, io.EOF) {
			return strings.Join(append(told, file.Suspect...), " | ")
		} else if err != nil {
			return err.Error()
		}
		told = append(told, cmp.Or(p.Problem, p.Skip, describe(p)))
	}
}

func describe(p source.Person) string {
	words := []string{p.Email, p.Name, p.Surname, p.Phone, p.Username, []string{"", "verified", "unverified"}[p.Verified]}
	add := func(holds bool, word string) {
		if holds {
			words = append(words, word)
		}
	}
	add(p.Hash != password.None, password.Kind(p.Hash))
	add(p.Disabled, "disabled")
	add(p.Deleted, "deleted")
	add(!p.LockedUntil.IsZero(), "until "+p.LockedUntil.Format(time.DateTime))
	add(p.Employee, fmt.Sprint("employee ", p.Roles))
	for _, note := range p.Notes {
		add(true, fmt.Sprintf("(%.18s)", note))
	}
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ")
}

var (
	md5Hex   = strings.Repeat("a", 32)
	firebase = "id,a@x.pe,true,,,Ana,http://photo/w_1,h_2" + strings.Repeat(",", 17) + `1709633700000,,+51,true,{"a":1,"b":2},`
)

var exports = map[string]string{
	`{"realm":"r","users":[{"username":"a@x.pe","enabled":false,"credentials":[{"type":"otp"},{"type":"password","algorithm":"pbkdf2",` +
		`"hashIterations":20000,"salt":"c2FsdA==","hashedSaltedValue":"` + strings.Repeat("A", 86) + `=="}]},{"username":"admin"}]}`: "Keycloak | a@x.pe pbkdf2 disabled (had a second facto) | with no email",
	`{"username":"a","email":"a@x.pe","credentials":[{"type":"password","value":"in clear"}]}`: "Keycloak | a@x.pe a spring",
	`{"username":"a@x.pe","credentials":[{"type":"kerberos"}]}`:                                "Keycloak | a@x.pe (have a credential )",
	firebase + "\nid,b@x.pe,true" + strings.Repeat(",", 22) + "1709633700000,,true,,": "Firebase | a@x.pe Ana +51 verified disabled | " +
		"its cells are not laid out as in the other rows; is a quote out of place?",
	"email,raw_user_meta_data,is_active\na@x.pe,{name,0.00E+00": "Supabase | a@x.pe disabled (have metadata that)",
	`{"realm":"r","enabled":true}`:                              "Keycloak | this is a realm without its users; export it with kc.sh export --users realm_file",

	"Email,Name,Blocked\n\"'a@x.pe\",\"''t Hart\",true":                                     "Auth0 | a@x.pe 't Hart disabled",
	`{"user_id":"auth0|1","email":"a@x.pe","name":"a@x.pe"}` + "\n" + `{"user_id":"sms|2"}`: "Auth0 | a@x.pe | with no email",

	firebase: "Firebase | a@x.pe Ana +51 verified disabled",
	`{"users":[{"localId":"1","email":"a@x.pe"}]}`: "Firebase | a@x.pe unverified",

	"email,role\na@x.pe,authenticated": "Supabase | a@x.pe",
	`{"users":[{"aud":"authenticated","role":"","email":"a@x.pe","confirmed_at":"2024-01-01","user_metadata":{"full_name":"Ana Paz"}}]}`: "Supabase | a@x.pe Ana Paz unverified",
	"aud,role,email,deleted_at,is_anonymous\nx,x,b2JmdXNjYXRlZA,2024-01-01,f\nx,x,,,t":                                                   "Supabase | with no email | guests",

	`[{"model":"sites.site","fields":{"email":"s@x.pe"}},{"model":"shop.member","fields":{"password":"` + md5Hex +
		`","last_login":null,"email":"a@x.pe","username":"ana+1","is_staff":true}}]`: "Django | records of other models | a@x.pe digest (were staff there, ) (arrive without the)",

	"name,email,email_verified_at,deleted_at,role\nAna,a@x.pe,0000-00-00 00:00:00,05/03/2024 10:15,admin": "Laravel | a@x.pe Ana unverified deleted (were staff there, )",
	"email,remember_token,tipo_usuario,roles\na@x.pe,,EMPLEADO,ADMIN":                                     "Laravel | a@x.pe employee [ADMIN]",

	"Email,SecurityStamp,LockoutEnabled,LockoutEndDateUtc\na@x.pe,,False,9999-12-31\nb@x.pe,,True,2026-06-01 00:05:00.000": "ASP.NET Identity | a@x.pe | b@x.pe until 2026-06-01 00:05:00",
	"username,password,enabled\nadmin," + bcrypt + ",1\nA@x.pe," + bcrypt + ",0":                                           "Spring Security | with no email | a@x.pe bcrypt cost 4 disabled",

	"user_login,user_email,user_pass,roles,billing_phone,spam,user_status\nAna Paz,a@x.pe," + md5Hex + ",customer,555,1,2": "WordPress or WooCommerce | a@x.pe 555 digest disabled (arrive without the) | user_status",
	"Name,Username,Last active,Email,Total spend,AOV\nAna,,2024-01-01,a@x.pe,1,1":                                          "WordPress or WooCommerce | guests",

	"email,website_id,group_id,is_active,password_hash,confirmation\na@x.pe,1,1,0," + md5Hex + ":Zq,NULL": "Magento | a@x.pe verified magento disabled",
	"id_customer,email,is_guest,deleted\n1,a@x.pe,1,0\n2,a@x.pe,0,1":                                      "PrestaShop | guests | a@x.pe deleted",
	"login,email,name,share\na@x.pe,other@x.pe,Ana,f\nadmin,b@x.pe,,t\n__system__,bot@x.pe,,f":            "Odoo | a@x.pe Ana (were staff there, ) | b@x.pe admin | service accounts",
	"Email,Accepts Email Marketing,State\na@x.pe,no,disabled\n,no,":                                       `Shopify | a@x.pe (have the state "di) | with no email`,

	"id_customer,email,passwd\n1,anonymous@psgdpr.com,prestashop":                     "PrestaShop | service accounts",
	`{"username":"a@x.pe","realmRoles":[],"requiredActions":["UPDATE_PASSWORD"]}`:     "Keycloak | a@x.pe (had to change thei)",
	`[{"model":"account.emailaddress","fields":{"email":"a@x.pe","verified":false}}]`: "Django | records of other models",

	`[{"model":"teams.teamuser","fields":{"email":"t@x.pe"}},{"model":"shop.user","fields":{"password":"!","email":"a@x.pe"}},` +
		`{"model":"shop.historicaluser","fields":{"password":"!","last_login":null,"email":"old@x.pe","history_type":"~"}}]`: "Django | records of other models | a@x.pe | records of other models",

	"email,portero\na@x.pe,no":                                                                   " | a@x.pe",
	"email,usuario,name,apellido\na@x.pe,A@X.pe,Ana,Paz":                                         " | a@x.pe Ana Paz",
	"email,estado,clave,x,alta\na@x.pe,Baja,,,1\nb@x.pe,Jalisco,1234," + bcrypt + ",1":           " | a@x.pe disabled | b@x.pe | estado | clave | x",
	`{"email":"a@x.pe","cuenta":{"blocked":true},"shipping_state":"x"}`:                          " | a@x.pe | cuenta",
	"email,activo\na@x.pe,\nb@x.pe,inactivo\nc@x.pe,2":                                           " | a@x.pe (have nothing in \"a) | b@x.pe disabled | activo: Must be yes or no, such as sí, no, true, false, VERDADERO, FALSO, 1 or 0, or a time",
	"email,E-mail\na@x.pe,b@x.pe":                                                                ` | email: Is given twice, in "email" and "E-mail"`,
	`{"email":"a@x.pe","nombre":["a"]}` + "\n{}":                                                 " | nombre: Must be text | email: Is required",
	"email,user_email,email_verified,verified_at\na@x.pe,b@x.pe,no,2024-01-01\nc@x.pe,,,45356.4": " | a@x.pe unverified | c@x.pe verified",
}

func TestExportsThatDifferFromTheSamples(t *testing.T) {
	for content, want := range exports {
		if got := read(content, source.Options{}); got != want {
			t.Errorf("%s\n got %s\nwant %s", content, got, want)
		}
	}
}

func TestTheEndOfABanInAnySpelling(t *testing.T) {
	const soon, unsure = " until 2026-07-01 12:00:00", "does not say for sure"
	for want, spellings := range map[string][]string{
		"":          {"", "NULL", "0", "0000-00-00 00:00:00", "0001-01-01T00:00:00Z", "2026-05-31", "3/5/2024 10:15 AM", "1709633700", "45356"},
		soon:        {"2026-07-01 12:00", "2026-07-01T07:00:00.123-05:00", "2026-07-01 13:00:00 +0100", "1782907200", "1782907200000", "46204.5"},
		" disabled": {"infinity", "2124-01-01 00:00:00+00", "31.12.9999", "Jan 1, 2124", "81816"},
		unsure:      {"01/07/2026", "1/1/24", "59:59.9999", "never", "21240101", "2026-13-45"},
	} {
		for _, spelling := range spellings {
			got := read("email;banned_until\na@x.pe;"+spelling, source.Options{})
			if want != unsure && got != " | a@x.pe"+want || !strings.Contains(got, want) {
				t.Errorf("%q: got %q, want %q", spelling, got, want)
			}
		}
	}
}

func TestWhatAnExportLacksIsAskedFor(t *testing.T) {
	shop := "email,hash\na@x.pe," + md5Hex
	key := base64.URLEncoding.EncodeToString(bytes.Repeat([]byte{0xfb}, 64))
	project := `{"localId":"1","email":"a@x.pe","salt":"c2FsdA==","passwordHash":"` + key + `"}`
	for _, each := range []struct{ content, from, config, want string }{
		{shop, "", "", "it looks like bare MD5"},
		{shop, "joomla", "", `"joomla" is not one of aspnet, auth0,`},
		{shop, "PrestaShop", "", "needs the shop's cookie key"},
		{shop, "prestashop", "<?php 'new_cookie_key' => 'def000',", "holds neither"},
		{shop, "prestashop", "<?php define('_COOKIE_KEY_', 'abc');", "a@x.pe digest"},
		{shop, "prestashop", "\ufeff" + md5Hex + "\r\n", "a@x.pe digest"},
		{project, "", "", "save them in a file for --hash-config"},
		{project, "", "base64_signer_key: " + key, "need base64_signer_key, base64_salt_separator, rounds and mem_cost"},
		{project, "", `{"signerKey":"` + key[4:] + `","saltSeparator":"Bw==","rounds":8,"memoryCost":14}`, "signer key 61"},
		{project, "", `{"signerKey":"` + key + `","saltSeparator":"Bw==","rounds":8,"memoryCost":24}`, "over the limit"},
		{project, "", `{"signerKey":"` + key + `","saltSeparator":"Bw==","rounds":8,"memoryCost":14}`, "a@x.pe unverified firebase"},
	} {
		options := source.Options{From: each.from}
		if each.config != "" {
			options.HashConfig = []byte(each.config)
		}
		if got := read(each.content, options); !strings.Contains(got, each.want) {
			t.Errorf("%s, %s: got %q, want %q", each.from, each.config, got, each.want)
		}
	}
}

// FuzzRead holds that whoever is read without a problem can be stored.
func FuzzRead(f *testing.F) {
	for content := range exports {
		f.Add(content)
	}
	f.Add("email;banned_until\na@x.pe;2026-07-01T07:00:00.123-05:00")
	f.Fuzz(func(t *testing.T, content string) {
		file, err := source.Open(io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), source.Options{}, now)
		if err == nil {
			defer file.Close()
		}
		for err == nil {
			var p source.Person
			if p, err = file.Next(); err != nil || p.Problem != "" || p.Skip != "" {
				continue
			}
			var problems fault.Fields
			checked := p.Profile
			if checked.Check(&problems); len(problems) > 0 || checked != p.Profile || p.Hash != password.None && password.Kind(p.Hash) == "unreadable" {
				t.Fatalf("%+v: %v", p, problems)
			}
		}
	})
}
