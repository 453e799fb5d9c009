version: "2"

run:
  timeout: 10m

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bodyclose
    - depguard
    - durationcheck
    - errorlint
    - gosec
    - nolintlint
    - rowserrcheck
    - unconvert

  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
      allow-unused: true

    # Imports run down the folders of internal/: app, transport, usecase, rule, platform, database, base.
    # Each rule denies the folders above its own, so a new package needs no entry here.
    depguard:
      rules:
        transport:
          files: ["**/internal/transport/**", "!$test"]
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/app", desc: app is a layer above }
            - { pkg: "github.com/portero-auth/portero/ent", desc: a way in calls a use case }
        below-transport:
          files: ["**/internal/{usecase,rule,platform,database,base}/**", "!$test"]
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/transport", desc: transport is a layer above }
            - { pkg: "github.com/portero-auth/portero/internal/app", desc: app is a layer above }
            - { pkg: "github.com/gin-gonic/gin", desc: only the ways in know the transport }
            - { pkg: "github.com/danielgtaylor/huma", desc: only the ways in know the transport }
            - { pkg: "github.com/spf13/cobra", desc: only the ways in know the transport }
        below-usecase:
          files: ["**/internal/{rule,platform,database,base}/**", "!$test"]
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/usecase", desc: usecase is a layer above }
        below-rule:
          files: ["**/internal/{platform,database,base}/**", "!$test"]
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/rule", desc: rule is a layer above }
        below-platform:
          files: ["**/internal/{database,base}/**", "!$test"]
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/platform", desc: platform is a layer above }
        below-database:
          files: ["**/internal/base/**", "!$test"]
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/database", desc: database is a layer above }
        product:
          files: ["**/*.go", "!**/internal/{test,tools}/**", "!$test"]
          deny:
            - { pkg: "github.com/portero-auth/portero/internal/test", desc: the programs link no test kit }
            - { pkg: "github.com/portero-auth/portero/internal/tools", desc: the programs link no tool }
        guard:
          files:
            - "${base-path}/guard/**"
            - "!$test"
          deny:
            - { pkg: "github.com/portero-auth/portero/internal", desc: other services import guard alone }
            - { pkg: "github.com/portero-auth/portero/ent", desc: other services import guard alone }
            - { pkg: "github.com/portero-auth/portero/config", desc: other services import guard alone }

  exclusions:
    generated: strict
    presets:
      - std-error-handling
    rules:
      # Tests hold made-up credentials, run programs, read their own files and want seeded randomness.
      - path: (_test\.go$|^internal/test/)
        linters: [gosec]
        text: "G(101|104|107|112|114|115|117|120|124|20[124]|30[1246]|404|70[1-6]):"

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
