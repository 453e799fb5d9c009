package operations_test

import (
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/webhooktest"
)

func TestOnlyThoseWhoRunTheInstallationSeeAndResumeSubscribers(t *testing.T) {
	subscriber := webhooktest.Start(t)
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx := t.Context()
		all, err := s.Operations.Subscribers(ctx, apptest.Operator)
		apptest.Must(t, err)
		apptest.Equal(t, "subscribers", len(all), 1)
		_, err = s.Operations.ResumeSubscriber(ctx, apptest.Operator, all[0].ID)
		apptest.Must(t, err)
		apptest.Equal(t, "the act is logged", strings.Contains(s.Dump(), "webhooks.resume"), true)
		_, err = s.Operations.ResumeSubscriber(ctx, apptest.Operator, "mail")
		apptest.Equal(t, "another kind of queue", fault.CodeOf(err), fault.NotFound)

		admin := actor.Actor{Account: s.Employee("", "admin@example.com", "ADMIN").ID}
		_, err = s.Operations.Subscribers(ctx, admin)
		apptest.Equal(t, "a tenant's administrator lists", fault.CodeOf(err), fault.Forbidden)
		_, err = s.Operations.ResumeSubscriber(ctx, admin, all[0].ID)
		apptest.Equal(t, "a tenant's administrator resumes", fault.CodeOf(err), fault.Forbidden)
	}, subscriber.Settings()...)
}
