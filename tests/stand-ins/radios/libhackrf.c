/* A libhackrf for a HackRF One, under Debian's own SoapyHackRF. */
#include <libhackrf/hackrf.h>
#include <stdio.h>

#include "../dongle/radio.h"

enum { BLOCK_SAMPLES = 131072, FILTERS = 8 };

static const uint32_t FILTERS_HZ[FILTERS] = {1750000, 2500000, 3500000, 5000000, 5500000, 6000000, 7000000, 8000000};

/* It makes the scene's levels those of 26 dB, which a request for 30 gives. */
static const double FIXED_GAIN_DB = 6.8;

struct hackrf_device {
    struct radio radio;
    uint32_t lna_db, vga_db, amplifier_db;
    hackrf_sample_block_cb_fn callback;
    void *context;
    uint8_t samples[2 * BLOCK_SAMPLES];
};

static struct hackrf_device hackrf;

static int apply_gain(hackrf_device *device)
{
    radio_set_gain(&device->radio, FIXED_GAIN_DB + device->lna_db + device->vga_db + device->amplifier_db);
    return HACKRF_SUCCESS;
}

static void deliver(unsigned char *iq, uint32_t bytes, void *context)
{
    hackrf_device *device = context;
    for (uint32_t n = 0; n < bytes; n++)
        device->samples[n] = iq[n] - 128;
    device->callback(&(hackrf_transfer){device, device->samples, bytes, bytes, device->context, NULL});
}

hackrf_device_list_t *hackrf_device_list(void)
{
    static hackrf_device_list_t list;
    list.devicecount = is_model("hackrf");
    return &list;
}

int hackrf_device_list_open(hackrf_device_list_t *list, int index, hackrf_device **device)
{
    *device = &hackrf;
    return HACKRF_SUCCESS;
}

int hackrf_open_by_serial(const char *const serial, hackrf_device **device)
{
    radio_open(&hackrf.radio, 10e6, 0);
    *device = &hackrf;
    return HACKRF_SUCCESS;
}

uint32_t hackrf_compute_baseband_filter_bw(const uint32_t hz)
{
    int k = FILTERS - 1;
    while (k > 0 && FILTERS_HZ[k] > hz)
        k--;
    return FILTERS_HZ[k];
}

uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(const uint32_t hz)
{
    return hackrf_compute_baseband_filter_bw(hz - 1);
}

int hackrf_set_baseband_filter_bandwidth(hackrf_device *device, const uint32_t hz)
{
    radio_set_filter(&device->radio, hackrf_compute_baseband_filter_bw(hz));
    return HACKRF_SUCCESS;
}

/* The library sets the filter along with the rate. */
int hackrf_set_sample_rate(hackrf_device *device, const double hz)
{
    device->radio.rate_hz = hz;
    note("rate %.0f", hz);
    return hackrf_set_baseband_filter_bandwidth(device, 0.75 * hz);
}

int hackrf_set_freq(hackrf_device *device, const uint64_t hz)
{
    radio_tune(&device->radio, hz);
    return note("tune %lu", hz);
}

int hackrf_set_lna_gain(hackrf_device *device, uint32_t db)
{
    if (db > 40)
        return HACKRF_ERROR_INVALID_PARAM;
    device->lna_db = db - db % 8;
    return apply_gain(device);
}

int hackrf_set_vga_gain(hackrf_device *device, uint32_t db)
{
    if (db > 62)
        return HACKRF_ERROR_INVALID_PARAM;
    device->vga_db = db - db % 2;
    return apply_gain(device);
}

int hackrf_set_amp_enable(hackrf_device *device, const uint8_t on)
{
    device->amplifier_db = on ? 14 : 0;
    return apply_gain(device);
}

int hackrf_start_rx(hackrf_device *device, hackrf_sample_block_cb_fn callback, void *context)
{
    device->callback = callback;
    device->context = context;
    radio_start(&device->radio, BLOCK_SAMPLES, deliver, device);
    return HACKRF_SUCCESS;
}

int hackrf_stop_rx(hackrf_device *device)
{
    radio_stop(&device->radio);
    return HACKRF_SUCCESS;
}

int hackrf_is_streaming(hackrf_device *device)
{
    return device->radio.is_streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}
int hackrf_board_id_read(hackrf_device *device, uint8_t *value)
{
    *value = 2;
    return HACKRF_SUCCESS;
}
int hackrf_board_partid_serialno_read(hackrf_device *device, read_partid_serialno_t *read)
{
    *read = (read_partid_serialno_t){{1, 2}, {0, 0, 0, 0xb2}};
    return HACKRF_SUCCESS;
}
int hackrf_version_string_read(hackrf_device *device, char *version, uint8_t length)
{
    snprintf(version, length, "stand-in");
    return HACKRF_SUCCESS;
}
const char *hackrf_board_id_name(enum hackrf_board_id id)
{
    return "HackRF One";
}
const char *hackrf_error_name(enum hackrf_error code)
{
    return code == HACKRF_ERROR_LIBUSB ? "USB error" : "invalid parameter";
}
void hackrf_device_list_free(hackrf_device_list_t *list)
{
}
int hackrf_init(void)
{
    return HACKRF_SUCCESS;
}
int hackrf_exit(void)
{
    return HACKRF_SUCCESS;
}
int hackrf_close(hackrf_device *device)
{
    return HACKRF_SUCCESS;
}
int hackrf_set_antenna_enable(hackrf_device *device, const uint8_t on)
{
    return HACKRF_SUCCESS;
}
int hackrf_si5351c_read(hackrf_device *device, uint16_t number, uint16_t *value)
{
    return HACKRF_ERROR_OTHER;
}
int hackrf_set_txvga_gain(hackrf_device *device, uint32_t db)
{
    return HACKRF_ERROR_OTHER;
}
int hackrf_start_tx(hackrf_device *device, hackrf_sample_block_cb_fn callback, void *context)
{
    return HACKRF_ERROR_OTHER;
}
int hackrf_stop_tx(hackrf_device *device)
{
    return HACKRF_ERROR_OTHER;
}
