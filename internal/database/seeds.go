package database

// FirstTenant is the tenant that the migrations create. A single shop never names it.
const FirstTenant = 1
