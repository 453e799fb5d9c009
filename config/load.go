package config

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"
)

// RegisterFlags adds --config, --set and a flag for each common setting.
func RegisterFlags(flags *pflag.FlagSet) {
	flags.String("config", "", "settings file, YAML or .env (AUTH_CONFIG)")
	flags.StringArray("set", nil, "any setting, as `NAME=VALUE`; may be repeated")
	for _, d := range table {
		if d.flag != "" {
			flags.String(d.flag, d.fallback, d.help+" ("+d.name+")")
		}
	}
}

// Load reads the settings from flags (which may be nil), the environment and
// the settings file. Its error names everything that is wrong. It writes nothing.
func Load(flags *pflag.FlagSet) (*Config, error) {
	if flags == nil {
		flags = pflag.NewFlagSet("", pflag.ContinueOnError)
	}
	path, _ := flags.GetString("config") // empty when the flag is not registered
	var file document
	if path = cmp.Or(path, os.Getenv("AUTH_CONFIG")); path != "" {
		if err := file.read(path); err != nil {
			return nil, fmt.Errorf("settings file %s: %w", path, err)
		}
	}
	given := layers{viper: viper.New(), file: file, flags: readFlags(flags)}
	if err := given.bind(); err != nil {
		return nil, err
	}
	return build(given.lookup, file.webhooks, append(file.problems, given.flags.problems...))
}

// FromValues builds a Config from the defaults and these settings, whatever the environment holds.
func FromValues(values map[string]string) (*Config, error) {
	var given document
	for _, name := range slices.Sorted(maps.Keys(values)) {
		given.add(name, values[name], "given")
	}
	return build(func(key string) entry {
		if found := given.entries[key]; found.value != "" {
			found.source = SourceFlag
			return found
		}
		return entry{source: SourceDefault}
	}, nil, given.problems)
}

func readFlags(flags *pflag.FlagSet) document {
	var given document
	for _, d := range table {
		if flags.Changed(d.flag) {
			given.add(d.name, flags.Lookup(d.flag).Value.String(), "--"+d.flag)
		}
	}
	pairs, _ := flags.GetStringArray("set") // none when the flag is not registered
	for _, pair := range pairs {
		name, value, found := strings.Cut(pair, "=")
		if !found {
			given.complain("--set: expected NAME=VALUE")
			continue
		}
		// As with any flag, the last one wins.
		delete(given.entries, canonical(name))
		given.add(name, value, "--set")
	}
	return given
}

// layers lets Viper choose among flags, environment and file, and remembers
// what Viper does not: which of them a value came from.
type layers struct {
	viper       *viper.Viper
	flags, file document
}

func (l layers) bind() error {
	for _, d := range table {
		for _, key := range d.keys() {
			if !inEnvironment(key) {
				continue
			}
			if err := l.viper.BindEnv(key); err != nil {
				return err
			}
		}
	}
	for key, given := range l.flags.entries {
		if given.value != "" {
			l.viper.Set(key, given.value)
		}
	}
	fromFile := map[string]any{}
	for key, given := range l.file.entries {
		fromFile[key] = given.value
	}
	return l.viper.MergeConfigMap(fromFile)
}

func (l layers) lookup(key string) entry {
	value := strings.TrimSpace(l.viper.GetString(key))
	flag := l.flags.entries[key]
	switch {
	case value == "":
		return entry{source: SourceDefault}
	case flag.value != "":
		return entry{value: value, source: SourceFlag, where: flag.where}
	case inEnvironment(key):
		return entry{value: value, source: SourceEnv, where: "environment"}
	default:
		return entry{value: value, source: SourceFile, where: l.file.entries[key].where}
	}
}

// inEnvironment takes a blank for unset: Compose files and scripts pass on variables that nobody filled in.
func inEnvironment(key string) bool { return strings.TrimSpace(os.Getenv(key)) != "" }
