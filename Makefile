HOST_RID := linux-$(if $(filter aarch64,$(shell uname -m)),arm64,x64)
RID ?= $(HOST_RID)

export DOTNET_NOLOGO := 1
export DOTNET_CLI_TELEMETRY_OPTOUT := 1
DOTNET_FLAGS := --configuration Release --disable-build-servers

BUILD_PACKAGES := clang lld zlib1g-dev $(if $(shell command -v npm),,nodejs npm)
CROSS_PACKAGES := $(if $(filter linux-x64,$(HOST_RID)),gcc-aarch64-linux-gnu libc6-dev-arm64-cross binutils-aarch64-linux-gnu)
TEST_PACKAGES := chromium fonts-dejavu-core poppler-utils dbus-daemon gpsd gpsd-clients iproute2 libhamlib-utils rtl-sdr soapyremote-server soapysdr0.8-module-remote \
  soapysdr0.8-module-rtlsdr librtlsdr-dev mosquitto mosquitto-clients python3-numpy qemu-user-static shellcheck strace tzdata

SOURCES := $(shell find src -type f) $(wildcard *.props) package-lock.json
DONGLE := artifacts/stand-in-dongle/librtlsdr.so.0

.PHONY: demo publish test lint bench test-packages clean
.DELETE_ON_ERROR:
.NOTPARALLEL:

demo: artifacts/$(HOST_RID)/edgeocc
	$< demo

publish: artifacts/$(RID)/edgeocc

artifacts/%/edgeocc: $(SOURCES)
	@scripts/need-packages $(BUILD_PACKAGES) $(if $(filter $(HOST_RID),$*),,$(CROSS_PACKAGES))
	@command -v dotnet >/dev/null || { echo "The .NET 10 SDK is needed. Install it, and put dotnet on the PATH." >&2; exit 2; }
	dotnet publish src/EdgeOccupancy.Node $(DOTNET_FLAGS) --runtime $*
	install -D artifacts/build/publish/EdgeOccupancy.Node/release_$*/edgeocc $@

$(DONGLE): $(wildcard tests/stand-ins/dongle/*)
	@scripts/need-packages clang librtlsdr-dev
	mkdir -p $(@D)
	clang -O2 -Wall -Wextra -Wno-unused-parameter -Werror -shared -fPIC -Wl,-soname,librtlsdr.so.0 -o $@ $(filter %.c,$^) -lm -lpthread

test-packages:
	@scripts/need-packages $(BUILD_PACKAGES) $(CROSS_PACKAGES) $(TEST_PACKAGES)

lint: test-packages
	dotnet build EdgeOccupancy.sln $(DOTNET_FLAGS)
	dotnet format EdgeOccupancy.sln --verify-no-changes --no-restore
	npm run --silent lint
	shellcheck .ci/run scripts/*

test: lint artifacts/$(HOST_RID)/edgeocc artifacts/linux-arm64/edgeocc $(DONGLE)
	@scripts/run-tests

bench: artifacts/$(HOST_RID)/edgeocc $(DONGLE)
	@scripts/need-packages chromium python3-numpy time
	dotnet build tests/EdgeOccupancy.UnitTests $(DOTNET_FLAGS) --verbosity quiet
	/usr/bin/python3 -B tests/benchmarks/bench.py $(ONLY)

clean:
	rm -rf artifacts
