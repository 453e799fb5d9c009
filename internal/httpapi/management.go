package httpapi

func (a *API) mountManagement() {}
