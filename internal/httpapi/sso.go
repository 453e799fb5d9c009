package httpapi

func (a *API) mountSSO() {}
