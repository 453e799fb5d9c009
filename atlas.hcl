# For those who have the Atlas CLI. It shares its history table with `authctl migrate`.
#
#   atlas migrate status --env postgres     reads AUTH_DATABASE_URL
#   atlas migrate apply --env sqlite        ./data/portero.db, or --var file=PATH
#
# Plan new migrations with `make migration`, which adds what Ent cannot describe.

variable "file" {
  type    = string
  default = "data/portero.db"
}

env "postgres" {
  url = getenv("AUTH_DATABASE_URL")
  migration {
    dir              = "file://schema/migrations/postgres"
    revisions_schema = "public"
  }
}

env "sqlite" {
  url = "sqlite://${var.file}?_fk=1"
  migration {
    dir = "file://schema/migrations/sqlite"
  }
}
