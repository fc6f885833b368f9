/* The bits by which radios carry their access codes. */
#pragma once

/* Bit k of the 23 that DCS sends over and over. */
int dcs_bit(int code, int k);

/* Each lays frames over random symbols of -3, -1, 1 and 3. */
void add_dmr_frames(int *symbols, int count, int colour_code);
void add_p25_frames(int *symbols, int count, int nac);
