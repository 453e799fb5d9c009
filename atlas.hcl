# For those who have the Atlas CLI. It shares its history table with `authctl migrate`.
#
#   atlas migrate status --env postgres     reads AUTH_DATABASE_URL, which must name any schema but public in search_path
#   atlas migrate apply --env sqlite        ./data/portero.db, or --var file=PATH
#
# Plan new migrations with `make migration`, which adds what Ent cannot describe.

variable "file" {
  type    = string
  default = "data/portero.db"
}

locals {
  url = getenv("AUTH_DATABASE_URL")
}

env "postgres" {
  url = local.url
  migration {
    dir = "file://schema/migrations/postgres"
    # The history lies beside the tables.
    revisions_schema = try(regex("[?&]search_path=([^&]+)", local.url)[0], "public")
  }
}

env "sqlite" {
  url = "sqlite://${var.file}?_fk=1"
  migration {
    dir = "file://schema/migrations/sqlite"
  }
}
