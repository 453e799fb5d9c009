package audit

import "github.com/portero-auth/portero/ent/logautenticacion"

// Type is the kind of a row, as stored in tipo_evento.
type Type = logautenticacion.TipoEvento

// The kinds of row.
const (
	Login                = logautenticacion.TipoEventoLOGIN
	Logout               = logautenticacion.TipoEventoLOGOUT
	Refresh              = logautenticacion.TipoEventoREFRESH_TOKEN
	PasswordChange       = logautenticacion.TipoEventoCAMBIO_PASSWORD
	ResetRequest         = logautenticacion.TipoEventoRECUPERACION_PASSWORD_SOLICITUD
	Reset                = logautenticacion.TipoEventoRECUPERACION_PASSWORD_USO
	EmailVerification    = logautenticacion.TipoEventoVERIFICACION_EMAIL
	VerificationResend   = logautenticacion.TipoEventoREENVIO_VERIFICACION
	Lock                 = logautenticacion.TipoEventoBLOQUEO_CUENTA
	Unlock               = logautenticacion.TipoEventoDESBLOQUEO_CUENTA
	SessionRevocation    = logautenticacion.TipoEventoREVOCACION_SESION
	MassRevocation       = logautenticacion.TipoEventoREVOCACION_MASIVA
	SessionExpiry        = logautenticacion.TipoEventoEXPIRACION_SESION
	EmployeeCreation     = logautenticacion.TipoEventoCREACION_CUENTA_EMPLEADO
	Registration         = logautenticacion.TipoEventoREGISTRO_CLIENTE
	Activation           = logautenticacion.TipoEventoACTIVACION_CUENTA
	Deactivation         = logautenticacion.TipoEventoDESACTIVACION_CUENTA
	ProfileChange        = logautenticacion.TipoEventoMODIFICACION_CUENTA
	Deletion             = logautenticacion.TipoEventoELIMINACION_CUENTA
	Restoration          = logautenticacion.TipoEventoRESTAURACION_CUENTA
	Export               = logautenticacion.TipoEventoEXPORTACION_DATOS
	Erasure              = logautenticacion.TipoEventoBORRADO_DATOS
	Import               = logautenticacion.TipoEventoIMPORTACION_CUENTAS
	SSOLogin             = logautenticacion.TipoEventoLOGIN_SSO
	SSOLink              = logautenticacion.TipoEventoVINCULACION_SSO
	SSOUnlink            = logautenticacion.TipoEventoDESVINCULACION_SSO
	MFAEnabling          = logautenticacion.TipoEventoACTIVACION_MFA
	MFADisabling         = logautenticacion.TipoEventoDESACTIVACION_MFA
	MFACheck             = logautenticacion.TipoEventoVERIFICACION_MFA
	SuspiciousActivity   = logautenticacion.TipoEventoACTIVIDAD_SOSPECHOSA
	AddressBlock         = logautenticacion.TipoEventoBLOQUEO_IP
	RoleGrant            = logautenticacion.TipoEventoASIGNACION_ROL
	RoleRevocation       = logautenticacion.TipoEventoRETIRO_ROL
	ConfigurationChange  = logautenticacion.TipoEventoCAMBIO_CONFIGURACION
	AdministrativeAccess = logautenticacion.TipoEventoACCESO_ADMINISTRATIVO
	AppAuthorization     = logautenticacion.TipoEventoAUTORIZACION_APP
	AppWithdrawal        = logautenticacion.TipoEventoRETIRO_APP
	PasskeyAdded         = logautenticacion.TipoEventoALTA_PASSKEY
	PasskeyRemoved       = logautenticacion.TipoEventoBAJA_PASSKEY
	CodeRequest          = logautenticacion.TipoEventoSOLICITUD_CODIGO
	EmailChangeRequest   = logautenticacion.TipoEventoSOLICITUD_CAMBIO_EMAIL
	EmailChange          = logautenticacion.TipoEventoCAMBIO_EMAIL
	EmailRevert          = logautenticacion.TipoEventoREVERSION_EMAIL
)
