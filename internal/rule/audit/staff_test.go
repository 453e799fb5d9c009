package audit_test

import (
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/sso"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

func TestARefusedActOfStaffLeavesOneRow(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx, target := t.Context(), s.Customer("ana@example.com").ID
		clerk := actor.Actor{Account: s.Employee("", "clerk@example.com").ID}
		root := actor.Actor{Account: s.Employee("", "root@example.com", "SUPER_ADMIN").ID}
		suspend := tenant.TenantEdit{State: new("suspendido")}
		for name, act := range map[string]func() error{
			"block":                func() error { return s.Accounts.Block(ctx, clerk, target, "") },
			"erase":                func() error { return s.Privacy.Erase(ctx, clerk, target) },
			"create a tenant":      func() error { _, err := s.Tenants.Create(ctx, clerk, tenant.NewTenant{}); return err },
			"edit a tenant":        func() error { _, err := s.Tenants.Update(ctx, clerk, 1, suspend); return err },
			"suspend the last one": func() error { _, err := s.Tenants.Update(ctx, root, 1, suspend); return err },
			"add a provider":       func() error { _, err := s.SSO.Add(ctx, clerk, sso.NewProvider{}); return err },
			"remove a provider":    func() error { return s.SSO.Remove(ctx, clerk, "", "staff") },
			"issue a sync key":     func() error { _, err := s.Sync.IssueKey(ctx, clerk, "", ""); return err },
			"retry a job":          func() error { return s.Operations.RetryJob(ctx, clerk, 1) },
		} {
			before := len(s.Logged("admin_access_failed"))
			if code := fault.CodeOf(act()); code != fault.Forbidden && code != fault.Conflict {
				t.Errorf("%s: got %q", name, code)
			}
			apptest.Equal(t, "rows for "+name, len(s.Logged("admin_access_failed"))-before, 1)
		}
	})
}
