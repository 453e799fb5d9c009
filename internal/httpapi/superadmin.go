package httpapi

func (a *API) mountSuperadmin() {}
