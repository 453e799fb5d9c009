package mail

import (
	"strconv"
	"time"

	"github.com/portero-auth/portero/internal/base/i18n"
)

// wording is what one kind of message says. A %s in body is the service's name, and one in subject a code.
type wording struct {
	subject i18n.Text
	body    i18n.Text
	detail  i18n.Text // labels Message.Detail; without it the detail is left out
	action  i18n.Text // labels the link; without it there is none
	advice  i18n.Text
}

var (
	device   = i18n.T("Dispositivo", "Device")
	passkey  = i18n.T("Llave de acceso", "Passkey")
	signIn   = i18n.T("Iniciar sesión", "Sign in")
	review   = i18n.T("Revisar mi cuenta", "Review my account")
	ifNotYou = i18n.T("Si no fue usted, restablezca su contraseña ahora y contacte a soporte.",
		"If this was not you, reset your password now and contact support.")
)

var wordings = map[Kind]wording{
	Verify: {
		subject: i18n.T("Verifique su correo", "Verify your email"),
		body: i18n.T("Confirme que esta dirección es suya para activar su cuenta de %s.",
			"Confirm that this address is yours to activate your %s account."),
		action: i18n.T("Verificar mi correo", "Verify my email"),
		advice: i18n.T("Si usted no creó esta cuenta, ignore este mensaje.", "If you did not create this account, ignore this message."),
	},
	Reset: {
		subject: i18n.T("Restablezca su contraseña", "Reset your password"),
		body: i18n.T("Recibimos una solicitud para restablecer la contraseña de su cuenta de %s.",
			"We received a request to reset the password of your %s account."),
		action: i18n.T("Elegir una contraseña nueva", "Choose a new password"),
		advice: i18n.T("Si usted no lo pidió, ignore este mensaje: su contraseña sigue igual.",
			"If you did not ask for this, ignore this message: your password stays the same."),
	},
	FirstLogin: {
		subject: i18n.T("Su cuenta de empleado está lista", "Your employee account is ready"),
		body: i18n.T("Ya tiene una cuenta de %s. Inicie sesión con este correo y la contraseña temporal que le entregue su administrador; enseguida elegirá una propia.",
			"You now have a %s account. Sign in with this email and the temporary password that your administrator gives you; you will then choose your own."),
		action: signIn,
		advice: i18n.T("Nunca enviamos ni pedimos contraseñas por correo.", "We never send or ask for passwords by email."),
	},
	Invite: {
		subject: i18n.T("Elija la contraseña de su cuenta", "Choose a password for your account"),
		body: i18n.T("Ya tiene una cuenta de %s. Elija una contraseña para empezar a usarla.",
			"You now have a %s account. Choose a password to start using it."),
		action: i18n.T("Elegir mi contraseña", "Choose my password"),
		advice: i18n.T("Si el enlace vence, pida otro con la opción de contraseña olvidada al iniciar sesión.",
			"If the link expires, ask for another with the forgotten password option when you sign in."),
	},
	ChoosePassword: {
		subject: i18n.T("Correo verificado: elija su contraseña", "Email verified: choose your password"),
		body: i18n.T("Su correo ya está verificado. Para que solo usted entre a su cuenta de %s, elija ahora su contraseña: ninguna anterior sirve.",
			"Your email is verified. So that only you can enter your %s account, choose your password now: no earlier one works."),
		action: i18n.T("Elegir mi contraseña", "Choose my password"),
		advice: i18n.T("Si ya la eligió, ignore este mensaje.", "If you have already chosen it, ignore this message."),
	},
	PasswordExpiring: {
		subject: i18n.T("Su contraseña vence pronto", "Your password expires soon"),
		body:    i18n.T("La contraseña de su cuenta de %s está por vencer.", "The password of your %s account is about to expire."),
		action:  signIn,
		advice: i18n.T("Cámbiela antes desde su cuenta. Después tendrá que iniciar sesión de nuevo y cambiarla para seguir.",
			"Change it in your account before then. Afterwards you will have to sign in again and change it to go on."),
	},
	Locked: {
		subject: i18n.T("Su cuenta fue bloqueada", "Your account was locked"),
		body:    i18n.T("Por seguridad, su cuenta de %s fue bloqueada.", "For your security, your %s account was locked."),
		detail:  device,
		advice: i18n.T("Si no lo esperaba, alguien podría estar intentando adivinar su contraseña. Use una que no tenga en ningún otro sitio.",
			"If you did not expect this, someone may be trying to guess your password. Use one that you have nowhere else."),
	},
	Unlocked: {
		subject: i18n.T("Su cuenta fue desbloqueada", "Your account was unlocked"),
		body:    i18n.T("Su cuenta de %s ya no está bloqueada.", "Your %s account is no longer locked."),
		action:  signIn,
		advice: i18n.T("Si no recuerda su contraseña, puede restablecerla al iniciar sesión.",
			"If you do not remember your password, you can reset it when you sign in."),
	},
	PasswordChanged: {
		subject: i18n.T("Su contraseña cambió", "Your password was changed"),
		body:    i18n.T("La contraseña de su cuenta de %s acaba de cambiar.", "The password of your %s account was just changed."),
		detail:  device, action: review, advice: ifNotYou,
	},
	TokenTheft: {
		subject: i18n.T("Cerramos una de sus sesiones por seguridad", "We ended one of your sessions for your security"),
		body: i18n.T("Una de sus sesiones de %s parece haber sido copiada a otro equipo, así que la cerramos.",
			"One of your %s sessions appears to have been copied to another machine, so we ended it."),
		detail: device, action: review,
		advice: i18n.T("Revise sus sesiones y su actividad. Si ve algo que no reconoce, cambie su contraseña.",
			"Check your sessions and activity. If you see anything that you do not recognise, change your password."),
	},
	EmailChanged: {
		subject: i18n.T("El correo de su cuenta cambió", "Your account's email was changed"),
		body: i18n.T("Su cuenta de %s ya no usa esta dirección de correo.",
			"Your %s account no longer uses this email address."),
		detail: i18n.T("Nueva dirección", "New address"),
		advice: i18n.T("Si no esperaba este cambio, contacte a soporte ahora.", "If you did not expect this change, contact support now."),
	},
	MFAEnabled: {
		subject: i18n.T("Verificación en dos pasos activada", "Two-step verification is on"),
		body: i18n.T("Su cuenta de %s ahora pide un código al iniciar sesión. Guarde sus códigos de recuperación en un lugar seguro.",
			"Your %s account now asks for a code when you sign in. Keep your recovery codes somewhere safe."),
		detail: device, action: review, advice: ifNotYou,
	},
	MFADisabled: {
		subject: i18n.T("Verificación en dos pasos desactivada", "Two-step verification is off"),
		body: i18n.T("Su cuenta de %s ya no pide un código al iniciar sesión.",
			"Your %s account no longer asks for a code when you sign in."),
		detail: device, action: review, advice: ifNotYou,
	},
	SSOLinked: {
		subject: i18n.T("Nueva forma de iniciar sesión", "A new way to sign in was added"),
		body: i18n.T("Su cuenta de %s quedó vinculada a un proveedor de inicio de sesión.",
			"Your %s account was linked to a sign-in provider."),
		detail: i18n.T("Proveedor", "Provider"), action: review, advice: ifNotYou,
	},
	PasskeyAdded: {
		subject: i18n.T("Nueva llave de acceso", "A passkey was added"),
		body: i18n.T("Su cuenta de %s tiene una llave de acceso nueva, que permite entrar sin contraseña.",
			"Your %s account has a new passkey, which signs in without a password."),
		detail: passkey, action: review,
		advice: i18n.T("Si no fue usted, restablezca su contraseña ahora y quite esa llave.", "If this was not you, reset your password now and remove that passkey."),
	},
	PasskeyRemoved: {
		subject: i18n.T("Se quitó una llave de acceso", "A passkey was removed"),
		body:    i18n.T("Una llave de acceso ya no abre su cuenta de %s.", "A passkey no longer opens your %s account."),
		detail:  passkey, action: review, advice: ifNotYou,
	},
	SignInCode: {
		subject: i18n.T("%s es su código de acceso", "%s is your sign-in code"),
		body: i18n.T("Escríbalo donde lo pidió para entrar a su cuenta de %s. Sirve una sola vez y vence en 10 minutos.",
			"Type it where you asked for it, to sign in to your %s account. It works once and expires in 10 minutes."),
		advice: i18n.T("No se lo diga a nadie: nunca se lo pediremos. Si usted no lo pidió, ignore este mensaje.",
			"Tell it to nobody: we will never ask you for it. If you did not ask for it, ignore this message."),
	},
	NewDevice: {
		subject: i18n.T("Inicio de sesión en un dispositivo nuevo", "Sign-in from a new device"),
		body: i18n.T("Alguien entró a su cuenta de %s desde un dispositivo que no conocíamos.",
			"Someone signed in to your %s account from a device that we had not seen."),
		detail: device, action: review, advice: ifNotYou,
	},
	ConfirmEmail: {
		subject: i18n.T("Confirme su nuevo correo", "Confirm your new email"),
		body: i18n.T("Recibimos una solicitud para que una cuenta de %s pase a usar esta dirección.",
			"We received a request for a %s account to use this address from now on."),
		action: i18n.T("Confirmar mi correo", "Confirm my email"),
		advice: i18n.T("Si usted no lo pidió, ignore este mensaje: nada cambiará.", "If you did not ask for this, ignore this message: nothing will change."),
	},
	RevertEmail: {
		subject: i18n.T("Su cuenta usa ahora otro correo", "Your account now uses another email"),
		body: i18n.T("Su cuenta de %s ya no usa esta dirección. Si no fue usted, deshaga el cambio: recuperará la cuenta y elegirá otra contraseña.",
			"Your %s account no longer uses this address. If this was not you, undo the change: you get the account back and choose a new password."),
		detail: i18n.T("Nueva dirección", "New address"), action: i18n.T("Deshacer el cambio", "Undo the change"),
		advice: i18n.T("Si fue usted, no tiene que hacer nada.", "If it was you, there is nothing to do."),
	},
	EmailRestored: {
		subject: i18n.T("Recuperó su cuenta", "You have your account back"),
		body: i18n.T("Su cuenta de %s vuelve a usar esta dirección. Cerramos todas sus sesiones y quitamos su contraseña.",
			"Your %s account uses this address again. We have ended all its sessions and removed its password."),
		action: i18n.T("Elegir una contraseña nueva", "Choose a new password"),
		advice: i18n.T("Si ya la eligió, ignore este mensaje.", "If you have chosen one already, ignore this message."),
	},
}

func lockEnd(m Message) i18n.Text {
	// A permanent lock is stored as one that ends in the year 9999.
	if m.Until.IsZero() || m.Until.UTC().Year() >= 9999 {
		return i18n.T("Contacte a soporte para desbloquearla.", "Contact support to unlock it.")
	}
	// Rounded up, so that whoever comes back at that minute gets in.
	until := m.Brand.Time(m.Until.Add(time.Minute - 1))
	return i18n.T("Podrá volver a intentarlo el "+until.ES+".", "You can try again on "+until.EN+".")
}

func passwordEnd(m Message) i18n.Text {
	until := m.Brand.Time(m.Until)
	return i18n.T("Sirve hasta el "+until.ES+".", "It lasts until "+until.EN+".")
}

func linkLife(validFor time.Duration) i18n.Text {
	const day = 24 * time.Hour
	count, unit := max(1, validFor/time.Minute), i18n.T("minuto", "minute")
	switch {
	case validFor <= 0:
		return i18n.T("El enlace sirve una sola vez.", "The link works once.")
	case validFor > day && validFor%day == 0:
		count, unit = validFor/day, i18n.T("día", "day")
	case validFor%time.Hour == 0:
		count, unit = validFor/time.Hour, i18n.T("hora", "hour")
	}
	amount := strconv.Itoa(int(count)) + " "
	if count > 1 {
		unit = i18n.T(unit.ES+"s", unit.EN+"s")
	}
	return i18n.T("El enlace sirve una sola vez y vence en "+amount+unit.ES+".", "The link works once and expires in "+amount+unit.EN+".")
}
