package signin

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/device"
)

// warnOfNewDevice mails the owner of an account held by person.Lock, if the tenant wants that and none of the
// sessions that are still on record came from this device. One that gives no id is known by its name and address.
func (s *Service) warnOfNewDevice(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, from device.Device, opened uuid.UUID) error {
	rules, err := s.Rules.For(account)
	if err != nil || !rules.MailNewDevices || account.UltimoLogin == nil {
		return err
	}
	same := sesionusuario.DeviceID(from.ID)
	if from.ID == "" {
		same = sesionusuario.And(sesionusuario.Dispositivo(from.Name), sesionusuario.IPAddress(by.Address()))
	}
	known, err := tx.SesionUsuario.Query().Where(sesionusuario.CuentaUsuarioID(account.ID), sesionusuario.IDNEQ(opened), same).Exist(ctx)
	if err != nil || known {
		return err
	}
	// Not the name that the caller gave it, which a thief could make reassuring.
	detail := device.Name(by.UserAgent).In(i18n.Lang(account.Idioma)) + " · " + by.Address()
	return s.Mailer.Send(ctx, tx, account, mail.Message{Kind: mail.NewDevice, Detail: detail})
}

// deviceOf completes what an app said of its device. A browser's id differs for each account, so that it links none.
func deviceOf(by actor.Actor, account *ent.CuentaUsuario, said device.Device) device.Device {
	if said.ID == "" && by.Device != "" {
		said.ID = token.Hash(by.Device + account.ID.String())[:32]
	}
	return said.Complete(by.UserAgent)
}
