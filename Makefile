# GNU make. All output goes under $(BUILD). Nothing here installs packages: see scripts/packages.

VERSION = 1.2.0

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
ZSHDIR ?= $(DATADIR)/zsh/site-functions
BUILD ?= build

PKG_CONFIG ?= pkg-config
# Debian's python3 is the one that sees Debian's pytest.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

# Link-time optimisation is worth a tenth in long runs, but only gcc can be relied on to have it.
LTO := $(if $(findstring Free Software,$(shell $(CC) --version)),-flto=auto)
CFLAGS ?= -O2 -g -fstack-protector-strong $(LTO)
CPPFLAGS ?= -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2
# Not every linker knows these flags, so they are tried out before each link.
RELRO = -Wl,-z,relro,-z,now
LDFLAGS ?= $(shell echo 'int main(void) { return 0; }' | \
	$(CC) -x c $(RELRO) -o $@.trial - 2>/dev/null && echo $(RELRO); rm -f $@.trial)

NEEDED = ldns libssl libcrypto
OPTIONAL = libpcre2-8 libidn2 jansson expat yaml-0.1
LIBRARIES = $(NEEDED) $(OPTIONAL) libcurl
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
# These build in half the time of -O1 -g, and reports still have their line numbers.
SANITIZE = -Og -g1 -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all \
	-DSRVQ_NO_POOL

# On Linux, the libraries that few runs need are loaded at first use. Empty this to link them all.
LAZY ?= $(filter Linux,$(shell uname -s))
LINKED = $(if $(LAZY),$(NEEDED),$(LIBRARIES))

LIB_CFLAGS := $(shell $(PKG_CONFIG) --cflags $(LIBRARIES) 2>/dev/null)
# libcrypto stands first, where the loader finds its thousands of own symbols soonest.
LIB_LIBS = $(shell $(PKG_CONFIG) --libs libcrypto) $(shell $(PKG_CONFIG) --libs $(LINKED))
OWN_FLAGS = -std=c11 -D_DEFAULT_SOURCE -DVERSION='"$(VERSION)"' -Isrc $(LIB_CFLAGS) $(WARNINGS) \
	$(if $(LAZY),,-DSRVQ_LINKED)

SOURCES := $(sort $(wildcard src/*/*.c))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
LOADERS := $(shell grep -l '^LIBRARY.' $(SOURCES))
UNIT_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(sort $(wildcard tests/unit/*.c)))
SIMULATION_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(sort $(wildcard tests/simulation/*.c)))
FUZZ_TARGETS := $(patsubst tests/fuzz/fuzz_%.c,%,$(sort $(wildcard tests/fuzz/fuzz_*.c)))

.PHONY: all static libraries flags check check-unit check-e2e check-unit-quick check-sanitized \
	check-package check-peers test-programs fuzz fuzzers coverage bench lint manuals \
	install uninstall dist deb clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/srvq

static: $(BUILD)/srvq-static

libraries:
	@command -v $(PKG_CONFIG) >/dev/null || { echo "$(PKG_CONFIG) is missing" >&2; exit 1; }
	@$(PKG_CONFIG) --exists $(LIBRARIES) || { for name in $(LIBRARIES); do \
		$(PKG_CONFIG) --exists $$name || echo "the library $$name is missing;" \
		    "on Debian, 'scripts/packages build' installs it" >&2; done; exit 1; }

$(BUILD)/%.o: %.c Makefile | libraries
	@mkdir -p $(@D)
	$(CC) $(OWN_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/srvq: $(BUILD)/src/main.o $(OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIB_LIBS) $(LDLIBS)

# The linker warns of getaddrinfo and dlopen; since glibc 2.34, hosts files and DNS work all the
# same. libidn2's pkg-config file may leave libunistring out. Debian cannot link libcurl statically.
$(BUILD)/srvq-static: $(BUILD)/src/main.o $(filter-out $(LOADERS:%.c=$(BUILD)/%.o),$(OBJECTS)) \
    $(LOADERS:%.c=$(BUILD)/static/%.o)
	$(CC) $(CFLAGS) $(LDFLAGS) -static-pie -s -o $@ $^ \
	    $(shell $(PKG_CONFIG) --static --libs $(NEEDED) $(OPTIONAL)) -lunistring $(LDLIBS)

$(BUILD)/static/%.o: %.c Makefile | libraries
	@mkdir -p $(@D)
	$(CC) $(OWN_FLAGS) $(CPPFLAGS) $(CFLAGS) -DSRVQ_LINKED -DSRVQ_NO_HTTP -MMD -MP -c -o $@ $<

flags:
	@echo $(OWN_FLAGS)

# Tests

$(BUILD)/tests/%.o: OWN_FLAGS += -Wno-conversion -Wno-format-extra-args

$(BUILD)/unit: $(UNIT_OBJECTS) $(OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIB_LIBS) $(shell $(PKG_CONFIG) --libs check)

# The simulation brings its own clock and sockets.
$(BUILD)/simulation: $(SIMULATION_OBJECTS) $(filter-out %/net/clock.o %/net/channel.o,$(OBJECTS))
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIB_LIBS) $(shell $(PKG_CONFIG) --libs check)

# A fuzz target with a plain main, to replay its seeds under any compiler.
$(BUILD)/replay_%: $(BUILD)/tests/fuzz/fuzz_%.o $(BUILD)/tests/fuzz/harness.o \
    $(BUILD)/tests/fuzz/replay.o $(OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIB_LIBS)

check: check-e2e check-unit-quick

# With link-time optimisation, each of the test programs would take as long to build as srvq.
check-unit-quick:
	$(MAKE) BUILD=$(BUILD)/quick CFLAGS='-O0 -g1' CPPFLAGS= check-unit

test-programs: $(BUILD)/unit $(BUILD)/simulation \
    $(FUZZ_TARGETS:%=$(BUILD)/replay_%)

check-unit: test-programs
	$(BUILD)/unit
	$(BUILD)/simulation
	@for name in $(FUZZ_TARGETS); do $(BUILD)/replay_$$name tests/fuzz/seeds/$$name/* || exit; done

PYTEST = SRVQ=$(abspath $(BUILD)/srvq) PYTHONDONTWRITEBYTECODE=1 $(PYTHON) -m pytest -q -rs \
	-p no:cacheprovider -n 8 $(PYTEST_FLAGS)

check-e2e: $(BUILD)/srvq
	$(PYTEST) -m 'not packaging' tests/e2e

# The archive, the installation, the static build and the Debian package.
check-package: deb
	$(PYTEST) -n 0 -m packaging tests/e2e/test_project.py
	lintian --allow-root --fail-on error $(BUILD)/srvq_*.deb

# Against real servers and clients, which 'scripts/packages test peers' gets.
check-peers: $(BUILD)/srvq
	$(PYTEST) tests/peers

# This build also keeps to POSIX calls, so that both sets are tested.
check-sanitized:
	SRVQ_INSTRUMENTED=1 $(MAKE) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' \
	    CPPFLAGS=-DSRVQ_PORTABLE check-unit check-e2e

coverage:
	rm -f $(BUILD)/coverage/src/*.gcda $(BUILD)/coverage/src/*/*.gcda
	SRVQ_INSTRUMENTED=1 $(MAKE) BUILD=$(BUILD)/coverage CC=gcc CFLAGS='-O0 -g --coverage' \
	    CPPFLAGS= check-unit check-e2e
	scripts/coverage $(BUILD)/coverage

$(BUILD)/fuzz_%: $(BUILD)/tests/fuzz/fuzz_%.o $(BUILD)/tests/fuzz/harness.o $(OBJECTS)
	$(CC) $(CFLAGS) -fsanitize=fuzzer -o $@ $^ $(LIB_LIBS)

fuzzers: $(FUZZ_TARGETS:%=$(BUILD)/fuzz_%)

FUZZ_SECONDS ?= 300
fuzz:
	$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZE) -O1 -g -fsanitize=fuzzer-no-link' \
	    CPPFLAGS= fuzzers
	scripts/fuzz $(BUILD)/fuzz $(FUZZ_SECONDS) $(FUZZ_TARGETS)

bench:
	scripts/bench $(ROWS)

lint:
	scripts/lint

manuals: $(BUILD)/srvq
	$(BUILD)/srvq --list-checks --json | $(PYTHON) scripts/checks-manual >$(BUILD)/srvq-checks.7
	mv $(BUILD)/srvq-checks.7 man/srvq-checks.7

# Installing

$(BUILD)/completion.%: $(BUILD)/srvq
	$< --completion $* >$@

# SOURCE:DESTINATION
DATA = man/srvq.1:$(MANDIR)/man1/srvq.1 \
	$(foreach page,$(notdir $(wildcard man/*.7)),man/$(page):$(MANDIR)/man7/$(page)) \
	man/example.com.zone:$(DATADIR)/srvq/example.com.zone \
	man/srvq.schema.json:$(DATADIR)/srvq/srvq.schema.json \
	$(BUILD)/completion.bash:$(DATADIR)/bash-completion/completions/srvq \
	$(BUILD)/completion.zsh:$(ZSHDIR)/_srvq \
	$(BUILD)/completion.fish:$(DATADIR)/fish/vendor_completions.d/srvq.fish

install: $(BUILD)/srvq $(BUILD)/completion.bash $(BUILD)/completion.zsh $(BUILD)/completion.fish
	install -d "$(DESTDIR)$(BINDIR)"
	install -m 755 $(BUILD)/srvq "$(DESTDIR)$(BINDIR)/srvq"
	for pair in $(DATA); do to="$(DESTDIR)$${pair#*:}"; \
		install -d "$${to%/*}" && install -m 644 "$${pair%%:*}" "$$to" || exit; done

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/srvq"
	for pair in $(DATA); do rm -f "$(DESTDIR)$${pair#*:}"; done
	rmdir "$(DESTDIR)$(DATADIR)/srvq" 2>/dev/null || true

dist:
	rm -rf $(BUILD)/srvq-$(VERSION)
	mkdir -p $(BUILD)/srvq-$(VERSION)
	cp -R Makefile README COPYING .clang-format .clang-tidy .flake8 .pre-commit-hooks.yaml \
	    src man tests scripts $(BUILD)/srvq-$(VERSION)
	tar -C $(BUILD) --exclude __pycache__ -czf $(BUILD)/srvq-$(VERSION).tar.gz srvq-$(VERSION)
	rm -rf $(BUILD)/srvq-$(VERSION)

# The libraries that are loaded at first use name their packages in their LIBRARY lines.
deb:
	rm -rf $(BUILD)/deb $(BUILD)/srvq_*.deb
	$(MAKE) install DESTDIR=$(abspath $(BUILD))/deb/debian/srvq PREFIX=/usr \
	    ZSHDIR=/usr/share/zsh/vendor-completions
	scripts/deb $(BUILD) $(VERSION) $$(sed -n 's/^LIBRARY(.*"\(.*\)",.*/\1/p' $(LOADERS))

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/src/*.d $(BUILD)/src/*/*.d $(BUILD)/static/src/*/*.d \
	$(BUILD)/tests/*/*.d)
