version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    misspell:
      locale: UK
      mode: restricted
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      rules:
        # Imports point down: cmd > emu > nodes > radio > linkmodel.
        linkmodel:
          files: ["${base-path}/linkmodel/**"]
          deny:
            - {pkg: github.com/vremu/vremu/radio, desc: &down "imports point down: cmd > emu > nodes > radio > linkmodel"}
            - {pkg: github.com/vremu/vremu/nodes, desc: *down}
            - {pkg: github.com/vremu/vremu/emu, desc: *down}
            - {pkg: github.com/vremu/vremu/cmd, desc: *down}
        radio:
          files: ["${base-path}/radio/**"]
          deny:
            - {pkg: github.com/vremu/vremu/nodes, desc: *down}
            - {pkg: github.com/vremu/vremu/emu, desc: *down}
            - {pkg: github.com/vremu/vremu/cmd, desc: *down}
        nodes:
          files: ["${base-path}/nodes/**"]
          deny:
            - {pkg: github.com/vremu/vremu/emu, desc: *down}
            - {pkg: github.com/vremu/vremu/cmd, desc: *down}
        emu:
          files: ["${base-path}/emu/**"]
          deny:
            - {pkg: github.com/vremu/vremu/cmd, desc: *down}
        decisions:
          files: ["${base-path}/nodes/scheme/**", "${base-path}/nodes/cache/**", "${base-path}/nodes/content/**"]
          deny:
            - {pkg: net, desc: &pure "scheme, cache and content import no network, clock or media code"}
            - {pkg: image, desc: *pure}
            - {pkg: github.com/quic-go, desc: *pure}
            - {pkg: golang.org/x/time, desc: *pure}
            - {pkg: github.com/vremu/vremu/linkmodel$, desc: *pure}
            - {pkg: github.com/vremu/vremu/radio, desc: *pure}
            - {pkg: github.com/vremu/vremu/nodes$, desc: *pure}
            - {pkg: github.com/vremu/vremu/nodes/media, desc: *pure}
            - {pkg: github.com/vremu/vremu/nodes/compute, desc: *pure}
        testenv:
          files: ["!$test"]
          deny:
            - {pkg: github.com/vremu/vremu/linkmodel/testenv, desc: only tests may import it}
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
