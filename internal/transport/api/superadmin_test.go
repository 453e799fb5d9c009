package api_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/schema"
)

const super = "/api/v1/superadmin"

// column is one field of each item in a response's list, separated by spaces.
func column(r apptest.Response, list, field string) string {
	length, _ := strconv.Atoi(r.OK().Field(list + ".#"))
	values := make([]string, length)
	for i := range values {
		values[i] = strings.TrimSuffix(r.Field(fmt.Sprintf("%s.%d.%s", list, i, field)), "@example.com")
	}
	return strings.Join(values, " ")
}

func TestSuperadminListsAccounts(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		acme := strconv.Itoa(s.Tenant("acme", nil))
		root := s.Employee("", "root@example.com", "SUPER_ADMIN")
		add := func(tenant, user, name, surname, username string) uuid.UUID {
			return s.Create(tenant, person.New{Profile: person.Profile{Email: user + "@example.com", Name: name, Surname: surname, Username: username}})
		}
		add("acme", "jose", "José", "Núñez", "zeta")
		off := add("acme", "a_b", "100%", "Ruiz", "")
		blocked := add("", "axb", "Eva", `Pa\z`, "")
		gone := add("", "gone", "Eva", "Ruiz", "")
		s.NewSession("jose@example.com")
		apptest.Must(t, s.Accounts.Deactivate(t.Context(), apptest.Operator, off))
		apptest.Must(t, s.Accounts.Block(t.Context(), apptest.Operator, blocked, ""))
		apptest.Must(t, s.Accounts.Delete(t.Context(), apptest.Operator, gone))

		for query, want := range map[string]string{
			"":                                   "axb a_b jose root",
			"orden=asc":                          "root jose a_b axb",
			"limit=3&page=2":                     "root",
			"page=9":                             "",
			"incluir_eliminados=true":            "gone axb a_b jose root",
			"cliente_id=" + acme:                 "a_b jose",
			"es_activo=false":                    "a_b",
			"es_activo=true":                     "axb jose root",
			"estado=BLOQUEADA":                   "axb",
			"estado=ACTIVA":                      "jose root",
			"tipo_usuario=EMPLEADO":              "root",
			"search=NUNEZ+jos%C3%89":             "jose",
			"search=zeta":                        "jose",
			"search=a_b":                         "a_b",
			"search=%25":                         "a_b",
			"search=%5C":                         "axb",
			"search='+or+1=1+--":                 "",
			"proveedor_autenticacion=google":     "",
			"ordenar_por=nombre_usuario&limit=2": "jose root",
			"ordenar_por=fecha_ultimo_acceso":    "jose root axb a_b",
			"ordenar_por=fecha_ultimo_acceso&orden=asc&limit=3": "a_b axb root",
		} {
			apptest.Equal(t, query, column(root.Get(super+"/usuarios/?"+query), "usuarios", "correo"), want)
		}
		for _, page := range []string{"1", "2", "3"} {
			root.Get(super+"/usuarios?limit=3&page="+page).OK().
				Has("total_usuarios", "4").Has("total_paginas", "2").Has("pagina_actual", page).Has("total_estimado", "false")
		}
		root.Get(super+"/clientes/"+acme+"/usuarios/?search=jose").OK().Has("cliente.subdominio", "acme").
			Has("usuarios.0.nombre_usuario", "zeta").Has("usuarios.0.cliente.razon_social", "ACME").Has("usuarios.0.roles", "[]")
		root.Get(super+"/usuarios/"+gone.String()).Refused(http.StatusNotFound, fault.AccountNotFound)
		root.Get(super+"/usuarios/"+gone.String()+"?incluir_eliminados=true").OK().Has("es_eliminado", "true").Has("es_activo", "false")
	})
}

func TestSuperadminDescribesAnAccount(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		root := s.Employee("", "root@example.com", "SUPER_ADMIN")
		luis := s.Employee("", "luis@example.com", "SOPORTE")
		root.Post("/auth/accounts/"+luis.ID.String()+"/roles", apptest.JSON{"rol": "ADMIN"}).Expect(http.StatusCreated)
		root.Delete("/auth/accounts/" + luis.ID.String() + "/roles/SOPORTE").OK()
		phone := s.With("User-Agent", "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0.0.0 Safari/537.36").
			NewSession(luis.Email)
		s.Refresh(phone.RefreshToken).OK()
		luis.Post("/auth/logout", nil).Expect(http.StatusNoContent)
		s.Login(luis.Email, "wrong")

		path := super + "/usuarios/" + luis.ID.String()
		answers := []apptest.Response{
			root.Get(path+"/").OK().Has("nombre_usuario", luis.Email).Has("nombre", "Luis").Has("dni", "null").Has("intentos_fallidos", "1").
				Has("ultimo_ip", "127.0.0.1").Has("correo_confirmado", "true").Has("referencia_externa_id", "null").
				Has("access_level", "4").Has("user_type", "tenant_admin").Has("is_super_admin", "false").
				Has("roles.0.codigo_rol", "ADMIN").Has("roles.0.asignado_por_usuario_id", root.ID.String()).Has("roles.1.es_activo", "false"),
			root.Get(super+"/usuarios?search=luis@").OK().Has("usuarios.0.roles.#", "1"),
			root.Get(path+"/roles/").OK().Has("roles.#", "2").Has("roles.0.asignado_por.nombre_usuario", root.Email).Has("roles.1.rol.nivel_acceso", "3"),
			root.Get(path+"/roles?solo_activos=true").OK().Has("roles.#", "1"),
			root.Get(path+"/sesiones/").OK().Has("total_sesiones", "2").Has("sesiones_activas", "1").Has("sesiones.#", "1").
				Has("sesiones.0.device_name", "Chrome en Windows").Has("sesiones.0.uso_count", "1").Has("sesiones.0.client_type", "web"),
			root.Get(path+"/sesiones?solo_activas=false").OK().Has("sesiones.1.is_revoked", "true"),
			root.Get(path+"/actividad/?limite=1&tipo_evento=login_success").OK().
				Has("total_eventos", "2").Has("eventos.#", "1").Has("eventos.0.device_info", "Chrome en Windows").Has("ultimo_ip", "127.0.0.1"),
		}
		session, err := s.DB.SesionUsuario.Query().All(t.Context())
		apptest.Must(t, err)
		for _, answer := range answers {
			for _, secret := range []string{s.Row(luis.Email).PasswordHash, session[1].RefreshTokenHash, session[2].RefreshTokenHash, "hash"} {
				apptest.Equal(t, "an answer holds "+secret, strings.Contains(string(answer.Body), secret), false)
			}
		}
	})
}

func TestSuperadminReadsTheLogs(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		acme := s.Tenant("acme", nil)
		s.Create("acme", person.New{Profile: person.Profile{Email: "ana@example.com", Name: "Ana", Surname: "Ruiz"}})
		s.Time.Advance(s.Clock.Now().Truncate(query.Day).Add(36 * time.Hour).Sub(s.Clock.Now())) // noon tomorrow
		today := s.Clock.Now().Format(time.DateOnly)
		ana := s.NewSession("ana@example.com")
		s.Write(func(tx *database.Tx) error {
			return tx.LogSincronizacionUsuario.Create().SetUsuarioID(ana.ID).SetOrganizacionID(acme).SetClienteOrigenID(acme).SetClienteDestinoID(1).
				SetTipoSincronizacion("push_auto").SetDireccion("push").SetOperacion("update").SetEstado("exitoso").SetFechaSincronizacion(s.Clock.Now()).
				SetCamposSincronizados([]string{"nombre"}).SetCambiosDetectados(map[string]schema.Cambio{"nombre": {Antes: "An", Despues: "Ana"}}).Exec(t.Context())
		})
		s.Login(ana.Email, "wrong")
		s.Refresh(ana.RefreshToken).OK()
		root := s.Employee("", "root@example.com", "SUPER_ADMIN")

		hers := fmt.Sprintf("?cliente_id=%d&fecha_desde=%s&", acme, today)
		failedAt := s.Logged("login_failed")[0].FechaEvento
		for query, want := range map[string]string{
			"autenticacion" + hers:                                                                                   "token_refresh login_failed login_success",
			"autenticacion" + hers + "fecha_hasta=" + today:                                                          "token_refresh login_failed login_success",
			"autenticacion" + hers + "usuario_id=" + root.ID.String():                                                "",
			"autenticacion" + hers + "exito=false":                                                                   "login_failed",
			"autenticacion" + hers + "evento=login_success":                                                          "login_success",
			"autenticacion" + hers + "ip_address=::ffff:127.0.0.1&orden=asc&limit=1":                                 "login_success",
			"autenticacion" + hers + "ip_address=10.0.0.1":                                                           "",
			"autenticacion" + hers + "ordenar_por=evento&orden=asc":                                                  "login_failed login_success token_refresh",
			"autenticacion" + hers + "ordenar_por=exito":                                                             "token_refresh login_success login_failed",
			"autenticacion" + hers + "fecha_hasta=" + failedAt.In(time.FixedZone("", 3600)).Format(time.RFC3339Nano): "login_failed login_success",
			"actividad" + hers:                                                 "token_refresh login_failed sync_update login_success",
			"actividad" + hers + "limit=2&page=2":                              "sync_update login_success",
			"actividad" + hers + "orden=asc&limit=2":                           "login_success sync_update",
			"actividad" + hers + "exito=false":                                 "login_failed",
			"actividad" + hers + "tipo_actividad=sincronizacion":               "sync_update",
			"actividad" + hers + "tipo_actividad=autenticacion&limit=2&page=2": "login_success",
		} {
			apptest.Equal(t, query, column(root.Get(super+"/auditoria/"+query), "logs", "evento"), want)
		}
		root.Get(super+"/auditoria/autenticacion/"+s.Logged("login_failed")[0].ID.String()+"/").OK().
			Has("exito", "false").Has("codigo_error", "INVALID_CREDENTIALS").Has("nombre_usuario_intento", ana.Email).
			Has("usuario.correo", ana.Email).Has("cliente.subdominio", "acme")
		root.Get(super+"/auditoria/autenticacion?evento=role_granted").OK().Has("logs.0.metadata_json.rol", "SUPER_ADMIN").Has("total_logs", "1")

		const syncs = super + "/auditoria/sincronizacion/?"
		root.Get(syncs+"cliente_destino_id=1&estado=exitoso&direccion=push&usuario_id="+ana.ID.String()).OK().Has("total_logs", "1").
			Has("logs.0.cliente_origen.razon_social", "ACME").Has("logs.0.cambios_detectados.nombre.despues", "Ana").Has("logs.0.campos_sincronizados.0", "nombre")
		for _, query := range []string{"cliente_origen_id=1", "estado=fallido", "operacion=create", "direccion=pull", "tipo_sincronizacion=manual", "fecha_hasta=2020-01-01"} {
			root.Get(syncs+query).OK().Has("logs", "[]").Has("total_paginas", "0")
		}
		root.Get(super+"/auditoria/estadisticas/"+hers+"fecha_hasta="+today).OK().Has("periodo.fecha_hasta", today+"T23:59:59.999999Z").
			Has("autenticacion.total_eventos", "3").Has("autenticacion.login_exitosos", "1").Has("autenticacion.login_fallidos", "1").
			Has("autenticacion.eventos_por_tipo.token_refresh", "1").Has("sincronizacion.exitosas", "1").Has("sincronizacion.por_tipo.push_auto", "1").
			Has("top_ips.0.ip_address", "127.0.0.1").Has("top_ips.0.eventos_fallidos", "1").Has("top_usuarios.0.nombre_usuario", ana.Email)
	})
}

func TestSuperadminRefusesBadQueries(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		root := s.Employee("", "root@example.com", "SUPER_ADMIN")
		for path, queries := range map[string]string{
			"/usuarios": "page=0 page=x page=9223372036854775807 limit=0 limit=101 cliente_id=0 es_activo=x proveedor_autenticacion=x " +
				"ordenar_por=password_hash orden=x search=%00 search=%ff search=" + strings.Repeat("a", 201),
			"/usuarios/" + root.ID.String() + "/actividad": "limite=0 limite=201 tipo_evento=x",
			"/auditoria/autenticacion": "limit=201 usuario_id=7 evento=LOGIN exito=x ip_address=1.2.3 fecha_desde=ayer fecha_hasta=2024-02-30 " +
				"ordenar_por=x fecha_desde=2024-01-02&fecha_hasta=2024-01-01",
			"/auditoria/sincronizacion": "tipo_sincronizacion=x direccion=x operacion=x estado=x cliente_origen_id=-1",
			"/auditoria/actividad":      "tipo_actividad=x ordenar_por=evento page=201",
			"/auditoria/estadisticas":   "fecha_desde=2024-01-01&fecha_hasta=2025-01-01 fecha_desde=9999-12-31 fecha_desde=0001-01-01",
		} {
			for query := range strings.FieldsSeq(queries) {
				field, _, _ := strings.Cut(query, "=")
				root.Get(super+path+"?"+query).Refused(http.StatusBadRequest, fault.ValidationFailed).Has("details.0.field", field)
			}
		}
		nobody := uuid.NewString()
		for _, path := range []string{
			"/usuarios?cliente_id=99", "/clientes/99/usuarios", "/clientes/9223372036854775807", "/usuarios/" + nobody, "/usuarios/" + nobody + "/roles",
			"/usuarios/" + nobody + "/actividad", "/usuarios/" + nobody + "/sesiones", "/auditoria/autenticacion/" + nobody,
			"/auditoria/autenticacion?cliente_id=99", "/auditoria/autenticacion?usuario_id=" + nobody, "/auditoria/actividad?usuario_id=" + nobody,
			"/auditoria/sincronizacion?cliente_origen_id=99", "/auditoria/sincronizacion?cliente_destino_id=99", "/auditoria/estadisticas?cliente_id=99",
		} {
			root.Get(super + path).Expect(http.StatusNotFound)
		}
		for _, extreme := range []string{"0001-01-01", "9999-12-31", "9999-12-31T23:59:59-23:00"} {
			root.Get(super + "/auditoria/estadisticas?fecha_hasta=" + url.QueryEscape(extreme)).OK()
		}
	})
}

func TestSuperadminAccessIsRecordedAndLimited(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		root, other := s.Employee("", "root@example.com", "SUPER_ADMIN"), s.Employee("", "other@example.com", "SUPER_ADMIN")
		admin := s.Employee("", "admin@example.com", "ADMIN")
		admin.Get(super+"/usuarios?limit=bad").Refused(http.StatusForbidden, fault.Forbidden)
		root.Get(super + "/usuarios/" + admin.ID.String()).OK()
		root.Get(super + "/usuarios?search=private&cliente_id=1").OK()
		root.Get(super + "/auditoria/estadisticas").OK()
		for range 3 {
			limited := root.Get(super+"/usuarios").Refused(http.StatusTooManyRequests, fault.RateLimitExceeded)
			apptest.Equal(t, "has Retry-After", limited.Header.Get("Retry-After") != "", true)
		}
		other.Get(super + "/usuarios").OK()

		allowed, refused := s.Logged("admin_access"), s.Logged("admin_access_failed")
		apptest.Equal(t, "rows", [2]int{len(allowed), len(refused)}, [2]int{4, 2})
		apptest.Equal(t, "who", *allowed[0].CuentaUsuarioID, root.ID)
		apptest.Equal(t, "what", audit.MetadataOf(allowed[0]).Action, "GET "+super+"/usuarios/{usuario_id}")
		apptest.Equal(t, "of whom", audit.MetadataOf(allowed[0]).Object, "usuario_id="+admin.ID.String())
		apptest.Equal(t, "a search's text is not kept", audit.MetadataOf(allowed[1]).Object, "cliente_id=1")
		apptest.Equal(t, "refusals", refused[0].CodigoError+" "+refused[1].CodigoError, "FORBIDDEN RATE_LIMIT_EXCEEDED")

		s.Time.Advance(time.Minute)
		root.Get(super + "/usuarios").OK()
	}, "RATE_LIMIT_SUPERADMIN_POR_MINUTO=3")
}
