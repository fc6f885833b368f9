HOST_RID := linux-$(if $(filter aarch64,$(shell uname -m)),arm64,x64)
RID ?= $(HOST_RID)

export DOTNET_NOLOGO := 1
export DOTNET_CLI_TELEMETRY_OPTOUT := 1
# The compiler ends too soon to gain from profiling itself.
export DOTNET_TieredPGO := 0
# One compiler serves all projects, and ends by itself after ten idle minutes.
DOTNET_FLAGS := --configuration Release -nodeReuse:false

BUILD_PACKAGES := clang lld zlib1g-dev $(if $(shell command -v npm),,nodejs npm)
CROSS_PACKAGES := $(if $(filter linux-x64,$(HOST_RID)),gcc-aarch64-linux-gnu libc6-dev-arm64-cross binutils-aarch64-linux-gnu)
ROOT_PACKAGES := arch-test debian-archive-keyring mmdebstrap qemu-user-static
STAND_IN_PACKAGES := clang g++ libairspy-dev libhackrf-dev librtlsdr-dev libsoapysdr-dev
LINT_PACKAGES := black clang-format shellcheck
TEST_PACKAGES := chromium fonts-dejavu-core poppler-utils dbus-daemon gpsd gpsd-clients iproute2 libhamlib-utils rtl-sdr soapyremote-server soapysdr0.8-module-remote \
  soapysdr0.8-module-airspy soapysdr0.8-module-hackrf soapysdr0.8-module-rtlsdr librtlsdr-dev mosquitto mosquitto-clients openssl pgbouncer postgresql prometheus python3-numpy e2fsprogs rauc squashfs-tools strace systemd tzdata

SOURCES := $(shell find src -type f) $(wildcard *.props) package-lock.json
PROGRAMS := artifacts/$(HOST_RID)/edgeocc artifacts/$(HOST_RID)/edgeocc-hub
IMAGE := artifacts/image/edgeocc.img.xz
KEYS ?= $(HOME)/.config/edgeocc/keys
DONGLE := artifacts/stand-in-dongle/librtlsdr.so.0
C_FILES := $(shell find tests -name "*.[ch]" -or -name "*.cpp")
BLACK := black --quiet --line-length 120 image tests

# Two builds at once would write to the same libraries. Once the solution has built those, targets can run side by side.
SIDE_BY_SIDE := --no-print-directory --jobs=3 --output-sync LIBRARIES=built
ifeq ($(LIBRARIES),built)
PUBLISH_FLAGS := --no-restore -p:BuildProjectReferences=false
else
.NOTPARALLEL:
endif

.PHONY: demo fleet-demo publish deb deb-test image keys bundle image-test test release-test check format lint lint-tools \
  solution lint-sources quick-tests bench score test-packages released clean
.DELETE_ON_ERROR:

demo: artifacts/$(HOST_RID)/edgeocc
	$< demo

fleet-demo: $(PROGRAMS)
	@scripts/need-packages iproute2 mosquitto
	@scripts/fleet-demo artifacts/$(HOST_RID)

publish: artifacts/$(RID)/edgeocc artifacts/$(RID)/edgeocc-hub

define publish-project
@scripts/need-packages $(BUILD_PACKAGES) $(if $(filter $(HOST_RID),$*),,$(CROSS_PACKAGES))
@command -v dotnet >/dev/null || { echo "The .NET 10 SDK is needed. Install it, and put dotnet on the PATH." >&2; exit 2; }
dotnet publish src/EdgeOccupancy.$1 $(DOTNET_FLAGS) $(PUBLISH_FLAGS) --runtime $*
install -D artifacts/build/publish/EdgeOccupancy.$1/release_$*/$(@F) $@
endef

artifacts/%/edgeocc: $(filter-out src/EdgeOccupancy.Hub/%,$(SOURCES))
	$(call publish-project,Node)

artifacts/%/edgeocc-hub: $(filter-out src/EdgeOccupancy.Node/%,$(SOURCES))
	$(call publish-project,Hub)

deb: $(foreach rid,linux-x64 linux-arm64,artifacts/$(rid)/edgeocc artifacts/$(rid)/edgeocc-hub)
	@scripts/need-packages build-essential debhelper python3
	image/build-deb amd64 $(HOST_RID)
	image/build-deb arm64 $(HOST_RID)

deb-test: deb
	@scripts/need-packages $(ROOT_PACKAGES) lintian
	tests/packaging/deb-test

artifacts/image/base.tar: image/card/build-base
	@scripts/need-packages $(ROOT_PACKAGES)
	mkdir -p $(@D)
	image/card/build-base $@

image: $(IMAGE)

$(IMAGE): artifacts/image/base.tar $(SOURCES) $(shell find image systemd hw -type f)
	$(MAKE) deb
	@scripts/need-packages $(ROOT_PACKAGES) dosfstools genimage mtools u-boot-tools xz-utils
	image/card/build $< artifacts/deb/edgeocc_*_arm64.deb $@

keys:
	@scripts/need-packages openssl
	@image/make-keys "$(KEYS)"

bundle: $(IMAGE)
	@scripts/need-packages e2fsprogs rauc squashfs-tools
	@image/build-bundle artifacts/image/system.ext4 artifacts/bundles "$(KEYS)" "$(NEXT_KEYS)"

# The same U-Boot as the card's, for the emulated board that has a network.
artifacts/image/u-boot-qemu.bin:
	@scripts/need-packages $(ROOT_PACKAGES)
	tests/packaging/fetch-u-boot $@

image-test: $(IMAGE) $(PROGRAMS) $(DONGLE) artifacts/image/u-boot-qemu.bin released
	@scripts/need-packages $(CROSS_PACKAGES) device-tree-compiler fdisk mosquitto mosquitto-clients netcat-openbsd openssh-client qemu-system-arm \
	  openssl rauc squashfs-tools
	python3 -B tests/packaging/image_test.py $< $(ONLY)

$(DONGLE): $(wildcard tests/stand-ins/build tests/stand-ins/*/*)
	@scripts/need-packages $(STAND_IN_PACKAGES)
	tests/stand-ins/build $(@D)

test-packages:
	@scripts/need-packages $(BUILD_PACKAGES) $(STAND_IN_PACKAGES) $(LINT_PACKAGES) $(TEST_PACKAGES)

lint-tools:
	@scripts/need-packages $(BUILD_PACKAGES) $(LINT_PACKAGES)
	@dotnet tool restore >/dev/null

format: lint-tools
	dotnet csharpier format src tests
	npm run --silent format
	$(BLACK)
	clang-format -i $(C_FILES)

# The build runs the .NET analyzers, and installs the tools for the pages.
solution: lint-tools
	dotnet build EdgeOccupancy.sln $(DOTNET_FLAGS) --verbosity quiet

lint: solution lint-sources

lint-sources:
	dotnet csharpier check src tests
	npm run --silent lint
	$(BLACK) --check --diff
	clang-format --dry-run --Werror $(C_FILES)
	shellcheck --external-sources --source-path=SCRIPTDIR image/*.*sh $$(grep -rlE '^#!/.*sh$$' .ci image scripts tests)

check: solution
	@$(MAKE) $(SIDE_BY_SIDE) lint-sources quick-tests

quick-tests: $(DONGLE)
	dotnet artifacts/build/bin/EdgeOccupancy.UnitTests/release/EdgeOccupancy.UnitTests.dll -noLogo \
	  -trait- Speed=Slow -trait- Needs=Servers -trait- Suite=Release

released:
	@scripts/build-released $(HOST_RID)

test: test-packages solution
	@$(MAKE) $(SIDE_BY_SIDE) $(PROGRAMS) lint-sources $(DONGLE)
	@scripts/run-tests

release-test: test-packages released artifacts/linux-arm64/edgeocc solution
	@scripts/need-packages $(CROSS_PACKAGES) qemu-user-static
	@$(MAKE) $(SIDE_BY_SIDE) $(PROGRAMS) $(DONGLE)
	@scripts/run-tests release

score: $(DONGLE)
	@scripts/need-packages $(BUILD_PACKAGES)
	dotnet build tests/EdgeOccupancy.Scoring $(DOTNET_FLAGS) --verbosity quiet
	dotnet artifacts/build/bin/EdgeOccupancy.Scoring/release/EdgeOccupancy.Scoring.dll $(if $(SCENES),--scenes $(SCENES)) \
	  $(if $(SEED),--seed $(SEED)) $(if $(ONLY),--only '$(ONLY)') $(if $(DIGESTS),--digests '$(DIGESTS)')

# The kernels as a Pi runs them, though SSE lacks NEON's fused multiply-add and half its registers.
artifacts/128-bit/edgeocc: $(SOURCES)
	dotnet publish src/EdgeOccupancy.Node $(DOTNET_FLAGS) --runtime linux-x64 -p:IlcInstructionSet=x86-64-v2 -p:ArtifactsPath=$(CURDIR)/$(@D)/build --output $(@D)

artifacts/128-bit-fma/edgeocc: $(SOURCES)
	dotnet publish src/EdgeOccupancy.Node $(DOTNET_FLAGS) --runtime linux-x64 -p:IlcMaxVectorTBitWidth=128 -p:ArtifactsPath=$(CURDIR)/$(@D)/build --output $(@D)

artifacts/fftw/fma.a:
	@scripts/need-packages build-essential
	tests/benchmarks/fetch-fftw $(@D)

VECTOR_RIVALS := artifacts/128-bit/edgeocc artifacts/128-bit-fma/edgeocc artifacts/linux-arm64/edgeocc artifacts/fftw/fma.a

bench: $(PROGRAMS) $(DONGLE) released $(if $(filter linux-x64,$(HOST_RID)),$(VECTOR_RIVALS))
	@scripts/need-packages chromium gcc libfftw3-dev mosquitto postgresql python3-numpy qemu-user-static rtl-sdr soapysdr0.8-module-rtlsdr time
	dotnet build tests/EdgeOccupancy.Benchmarks $(DOTNET_FLAGS) --verbosity quiet
	/usr/bin/python3 -B tests/benchmarks/bench.py $(ONLY)

clean:
	rm -rf artifacts
