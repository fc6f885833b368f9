#include "scene.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "air.h"

enum { NOISE_SAMPLES = 1 << 18, TAPS = 63, MOST_EMITTERS = 256, MOST_SPURS = 16, MOST_PRODUCTS = 4096 };

const int GAIN_STEPS_TENTHS[29] = {0,   9,   14,  27,  37,  77,  87,  125, 144, 157, 166, 197, 207, 229, 254,
                                   280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496};

/* Levels in the scene are those at this gain, which is what a request for 30 dB gives. */
static const double NOMINAL_GAIN_DB = 32.8;

/* Twice the tuner's intermediate frequency at 2.4 MS/s. */
static const double IMAGE_HZ = 3.63e6;

/* Phase noise is flat within the loop of the synthesiser, and falls 20 dB a decade outside it. */
static const double LOOP_HZ = 30e3, USUAL_RATE_HZ = 2.4e6;

/* A path this weak is lost in the rounding of the converter, and is not worked out. */
static const double FAINTEST_LSB = 0.02;

/* The third-order product at a + b - c. */
struct product {
    double hz, factor;
    int a, b, c;
};

struct scene {
    struct hardware hardware;
    double noise_lsb, back_noise_lsb, dc_lsb, droop_db, filter_share;
    double stop_band_db, image_db, mirror_db, phase_noise_dbc, intercept_dbfs;
    double gain_slope, gain_before_mixer;
    struct emitter emitters[MOST_EMITTERS];
    struct product products[MOST_PRODUCTS];
    struct {
        double offset_hz, dbfs;
    } spurs[MOST_SPURS];
    int emitter_count, product_count, spur_count;
    float complex noise[NOISE_SAMPLES];
    float phase_noise[NOISE_SAMPLES];
    int noise_at, back_noise_at, phase_noise_at;
    double noise_turns;
    unsigned short seed[3];
};

static double amplitude_of(double db)
{
    return pow(10, db / 20);
}

double gain_step_db(double asked_db)
{
    int step = 0;
    while (step < 28 && GAIN_STEPS_TENTHS[step] < 10 * asked_db - 0.01)
        step++;
    return GAIN_STEPS_TENTHS[step] / 10.0;
}

/*
 * The decimating filter rolls off in the outer fifth. What it lets through from beyond the edge aliases, until the
 * tuner's own filter ends that. The tuner's droop is larger above the centre than below it.
 */
static double response(const struct scene *scene, double cycles_per_sample)
{
    double away = fabs(cycles_per_sample);
    double decimator_db = fmin(6 * pow(fmax(0, away - 0.4) / 0.1, 3), scene->stop_band_db);
    double tuner_db = 120 * fmax(0, away - 0.75);
    double droop_db = scene->droop_db * pow(fmin(away, 0.45) / 0.4, 4) * (cycles_per_sample > 0 ? 1 : 0.3);
    /* Butterworth's, of the eighth order. */
    double filter_db = scene->filter_share > 0 ? 10 * log10(1 + pow(2 * away / scene->filter_share, 16)) : 0;
    return amplitude_of(-decimator_db - tuner_db - droop_db - filter_db);
}

static void make_noise(struct scene *scene)
{
    float complex *white = malloc(NOISE_SAMPLES * sizeof *white);
    for (int n = 0; n < NOISE_SAMPLES; n++)
        white[n] = gaussian(scene->seed) + I * gaussian(scene->seed);
    for (int t = 0; t < TAPS; t++) {
        float complex tap = 0;
        for (int k = -TAPS / 2; k <= TAPS / 2; k++)
            tap += response(scene, (double)k / TAPS) * cexp(2 * M_PI * I * k * (t - TAPS / 2) / TAPS) / TAPS;
        for (int n = 0; n < NOISE_SAMPLES; n++)
            scene->noise[n] += tap * white[(n - t) & (NOISE_SAMPLES - 1)];
    }
    free(white);
}

static void make_phase_noise(struct scene *scene)
{
    const double share = 2 * M_PI * LOOP_HZ / USUAL_RATE_HZ;
    const double deviation = amplitude_of(scene->phase_noise_dbc) * sqrt(USUAL_RATE_HZ);
    double phase = 0;
    for (int n = 0; n < NOISE_SAMPLES; n++) {
        phase += share * (deviation * gaussian(scene->seed) - phase);
        scene->phase_noise[n] = phase;
    }
}

/* Two tones that are each at the intercept point would make products as strong as themselves. */
static void find_products(struct scene *scene)
{
    const struct emitter *all = scene->emitters;
    const double intercept_lsb = 128 * amplitude_of(scene->intercept_dbfs);
    for (int a = 0; a < scene->emitter_count; a++)
        for (int b = a; b < scene->emitter_count; b++)
            for (int c = 0; c < scene->emitter_count; c++) {
                double factor = (a == b ? 1 : 2) / (intercept_lsb * intercept_lsb);
                double lsb = factor * all[a].amplitude_lsb * all[b].amplitude_lsb * all[c].amplitude_lsb;
                if (c != a && c != b && lsb > 2 * FAINTEST_LSB && scene->product_count < MOST_PRODUCTS)
                    scene->products[scene->product_count++] =
                        (struct product){all[a].hz + all[b].hz - all[c].hz, factor, a, b, c};
            }
}

static void read_line(struct scene *scene, const char *line)
{
    sscanf(line, "noise_lsb %lf", &scene->noise_lsb);
    sscanf(line, "back_noise_lsb %lf", &scene->back_noise_lsb);
    sscanf(line, "dc_lsb %lf", &scene->dc_lsb);
    sscanf(line, "droop_db %lf", &scene->droop_db);
    sscanf(line, "stop_band_db %lf", &scene->stop_band_db);
    sscanf(line, "image_db %lf", &scene->image_db);
    sscanf(line, "mirror_db %lf", &scene->mirror_db);
    sscanf(line, "phase_noise_dbc %lf", &scene->phase_noise_dbc);
    sscanf(line, "intercept_dbfs %lf", &scene->intercept_dbfs);
    sscanf(line, "gain_slope %lf", &scene->gain_slope);
    sscanf(line, "gain_before_mixer %lf", &scene->gain_before_mixer);
    sscanf(line, "seed %hu", &scene->seed[1]);
    sscanf(line, "ppm %lf %lf", &scene->hardware.ppm, &scene->hardware.ppm_per_s);
    sscanf(line, "retune_s %lf", &scene->hardware.retune_s);
    sscanf(line, "regain_s %lf", &scene->hardware.regain_s);
    sscanf(line, "late_s %lf", &scene->hardware.late_s);
    int spur = scene->spur_count;
    if (spur < MOST_SPURS)
        scene->spur_count += sscanf(line, "spur %lf %lf", &scene->spurs[spur].offset_hz, &scene->spurs[spur].dbfs) == 2;
    if (scene->emitter_count > 0)
        emitter_amend(&scene->emitters[scene->emitter_count - 1], line);
    if (scene->emitter_count < MOST_EMITTERS)
        scene->emitter_count += emitter_parse(&scene->emitters[scene->emitter_count], line, scene->seed);
}

struct scene *scene_load(const char *path)
{
    struct scene *scene = calloc(1, sizeof *scene);
    scene->hardware = (struct hardware){.retune_s = 0.010, .regain_s = 0.003, .late_s = 0.001};
    scene->noise_lsb = 2;
    scene->dc_lsb = 3;
    scene->gain_slope = scene->gain_before_mixer = 1;
    scene->stop_band_db = scene->image_db = scene->mirror_db = scene->intercept_dbfs = 200;
    scene->phase_noise_dbc = -200;
    memcpy(scene->seed, (unsigned short[]){1, 7, 93}, sizeof scene->seed);
    FILE *file = path ? fopen(path, "r") : NULL;
    for (char line[16384]; file && fgets(line, sizeof line, file);)
        read_line(scene, line);
    if (file)
        fclose(file);
    make_noise(scene);
    make_phase_noise(scene);
    find_products(scene);
    return scene;
}

void scene_set_filter(struct scene *scene, double share)
{
    scene->filter_share = share;
    memset(scene->noise, 0, sizeof scene->noise);
    make_noise(scene);
}

void scene_free(struct scene *scene)
{
    for (int k = 0; k < scene->emitter_count; k++)
        free(scene->emitters[k].recording);
    free(scene);
}

struct hardware scene_hardware(const struct scene *scene)
{
    return scene->hardware;
}

/* One chunk of samples in the making. */
struct chunk {
    float complex samples[CHUNK];
    double start_s;
    struct tuning tuning;
};

static void mix_in(struct chunk *chunk, const float complex *envelope, double offset_hz, double factor)
{
    double complex phasor = factor * cexp(2 * M_PI * I * fmod(offset_hz * chunk->start_s, 1));
    const double complex turn = cexp(2 * M_PI * I * offset_hz / chunk->tuning.rate_hz);
    for (int n = 0; n < CHUNK; n++, phasor *= turn)
        chunk->samples[n] += envelope[n] * (float complex)phasor;
}

static double passed(const struct scene *scene, const struct chunk *chunk, double offset_hz)
{
    double cycles_per_sample = offset_hz / chunk->tuning.rate_hz;
    return fabs(cycles_per_sample) > 1.5 ? 0 : response(scene, cycles_per_sample);
}

static void add_emitter(const struct scene *scene, struct chunk *chunk, const struct emitter *emitter, double gain)
{
    float complex envelope[CHUNK];
    const double offset_hz = emitter->hz - chunk->tuning.center_hz, image_hz = IMAGE_HZ - offset_hz;
    const double direct = gain * passed(scene, chunk, offset_hz);
    const double image = gain * passed(scene, chunk, image_hz) * amplitude_of(-scene->image_db);
    const double faintest = FAINTEST_LSB / emitter->amplitude_lsb;
    if (fmax(direct, image) < faintest || !emitter_render(emitter, chunk->start_s, chunk->tuning.rate_hz, envelope))
        return;
    if (direct >= faintest)
        mix_in(chunk, envelope, offset_hz, direct);
    if (image >= faintest) {
        for (int n = 0; n < CHUNK; n++)
            envelope[n] = conjf(envelope[n]);
        mix_in(chunk, envelope, image_hz, image);
    }
}

/* The amplifier comes before any filter, so the parents may lie anywhere. */
static void add_product(const struct scene *scene, struct chunk *chunk, const struct product *product, double gain)
{
    float complex a[CHUNK], b[CHUNK], c[CHUNK];
    const double offset_hz = product->hz - chunk->tuning.center_hz, rate_hz = chunk->tuning.rate_hz;
    if (fabs(offset_hz) > 0.55 * rate_hz || !emitter_render(&scene->emitters[product->a], chunk->start_s, rate_hz, a) ||
        !emitter_render(&scene->emitters[product->b], chunk->start_s, rate_hz, b) ||
        !emitter_render(&scene->emitters[product->c], chunk->start_s, rate_hz, c))
        return;
    for (int n = 0; n < CHUNK; n++)
        a[n] *= b[n] * conjf(c[n]);
    /* Gain before the stage that distorts acts three times on its product, and gain behind it once. */
    const double product_gain = pow(gain, 1 + 2 * scene->gain_before_mixer);
    mix_in(chunk, a, offset_hz, product->factor * product_gain * passed(scene, chunk, offset_hz));
}

static void add_spurs(const struct scene *scene, struct chunk *chunk)
{
    float complex steady[CHUNK];
    for (int n = 0; n < CHUNK; n++)
        steady[n] = 128;
    for (int k = 0; k < scene->spur_count; k++)
        mix_in(chunk, steady, scene->spurs[k].offset_hz, amplitude_of(scene->spurs[k].dbfs));
}

/* Jumping about in the table keeps the noise from repeating. */
static int next_noise(struct scene *scene, int *at, double jump_chance)
{
    *at += CHUNK;
    if (*at + CHUNK > NOISE_SAMPLES || erand48(scene->seed) < jump_chance)
        *at = erand48(scene->seed) * (NOISE_SAMPLES - CHUNK);
    return *at;
}

static void add_receiver(struct scene *scene, struct chunk *chunk, double gain)
{
    const int following = scene->noise_at + CHUNK;
    const float complex *front = scene->noise + next_noise(scene, &scene->noise_at, 0.25);
    /* Real noise never repeats, and the node relies on that. So each jump also turns it by another angle. */
    scene->noise_turns += scene->noise_at == following ? 0 : M_SQRT2;
    const float complex turn = cexp(2 * M_PI * I * fmod(scene->noise_turns, 1));
    const float complex *back = scene->noise + next_noise(scene, &scene->back_noise_at, 0.25);
    const float *phase = scene->phase_noise + next_noise(scene, &scene->phase_noise_at, 0);
    const float front_lsb = gain * scene->noise_lsb, back_lsb = scene->back_noise_lsb;
    const float mirror = amplitude_of(-scene->mirror_db);
    for (int n = 0; n < CHUNK; n++) {
        float complex value = chunk->samples[n] * (1 + I * phase[n]) + front_lsb * turn * front[n] + back_lsb * back[n];
        chunk->samples[n] = value + mirror * conjf(value);
    }
}

static uint8_t convert(float value)
{
    return value < 0 ? 0 : value > 255 ? 255 : (uint8_t)value;
}

void scene_render(struct scene *scene, uint8_t *iq, int samples, double start_s, struct tuning tuning)
{
    const double gain = amplitude_of(scene->gain_slope * (tuning.gain_db - NOMINAL_GAIN_DB));
    const float zero_i = 128 + scene->dc_lsb, zero_q = 128 - scene->dc_lsb / 2;
    for (int done = 0; done < samples; done += CHUNK) {
        struct chunk chunk = {.start_s = start_s + done / tuning.rate_hz, .tuning = tuning};
        for (int k = 0; k < scene->emitter_count; k++)
            if (fabs(scene->emitters[k].hz - tuning.center_hz) < IMAGE_HZ + tuning.rate_hz)
                add_emitter(scene, &chunk, &scene->emitters[k], gain);
        for (int k = 0; k < scene->product_count; k++)
            add_product(scene, &chunk, &scene->products[k], gain);
        add_spurs(scene, &chunk);
        add_receiver(scene, &chunk, gain);
        for (int n = 0; n < CHUNK && done + n < samples; n++) {
            iq[2 * (done + n)] = convert(crealf(chunk.samples[n]) + zero_i);
            iq[2 * (done + n) + 1] = convert(cimagf(chunk.samples[n]) + zero_q);
        }
    }
}
