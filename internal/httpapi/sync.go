package httpapi

func (a *API) mountSync() {}
