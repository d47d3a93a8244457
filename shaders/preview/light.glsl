// PQ and HLG on an ordinary display. The host, _preview/light.py, defines TRANSFER, PEAK_NITS and TO_BT709.

const int SDR = 0;
const int PQ = 1;
const int HLG = 2;

const float WHITE_NITS = 203.0;  // what the display's white stands for: HDR reference white (ITU-R BT.2408)

// ITU-R BT.2100, table 4.
const float M1 = 2610.0 / 16384.0, M2 = 2523.0 / 32.0;
const float C1 = 3424.0 / 4096.0, C2 = 2413.0 / 128.0, C3 = 2392.0 / 128.0;

const float TINY = 1e-12;  // pow is not defined below 0, and not every driver's is at 0

float pq_to_nits(float signal) {
    float root = pow(max(signal, TINY), 1.0 / M2);
    return 10000.0 * pow(max((root - C1) / (C2 - C3 * root), 1e-3), 1.0 / M1);
}

float nits_to_pq(float nits) {
    float power = pow(max(nits / 10000.0, TINY), M1);
    return pow((C1 + C2 * power) / (1.0 + C3 * power), M2);
}

// ITU-R BT.2100, table 5, on the reference display of 1000 cd/m2, whose system gamma is 1.2.
vec3 hlg_to_nits(vec3 signal) {
    vec3 bright = (exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12.0;
    vec3 scene = mix(signal * signal / 3.0, bright, step(0.5, signal));
    return 1000.0 * pow(max(dot(scene, vec3(0.2627, 0.6780, 0.0593)), TINY), 0.2) * scene;
}

// The EETF of ITU-R BT.2390, with black at 0: unchanged up to a knee, then a Hermite spline from the peak to white.
float compressed(float signal) {
    if (PEAK_NITS <= WHITE_NITS) return signal;
    float peak = nits_to_pq(PEAK_NITS), white = nits_to_pq(WHITE_NITS), knee = 1.5 * white - 0.5 * peak;
    float t = min((signal - knee) / (peak - knee), 1.0);
    return t < 0.0 ? signal : knee + t * t * (3.0 - 2.0 * t) * (white - knee) + t * (1.0 - t) * (1.0 - t) * (peak - knee);
}

// From the source's R'G'B' to BT.709's, for a display with a gamma of 2.4 (ITU-R BT.1886).
vec3 tone_mapped(vec3 signal) {
    signal = clamp(signal, 0.0, 1.0);
    vec3 nits = TRANSFER == HLG ? hlg_to_nits(signal) : vec3(pq_to_nits(signal.r), pq_to_nits(signal.g), pq_to_nits(signal.b));
    // The largest of R, G and B sets one gain for all three, which keeps the hue.
    float most = max(nits.r, max(nits.g, nits.b));
    float most_signal = TRANSFER == HLG ? nits_to_pq(most) : max(signal.r, max(signal.g, signal.b));
    float gain = pq_to_nits(compressed(most_signal)) / (max(most, TINY) * WHITE_NITS);
    return pow(clamp(TO_BT709 * (gain * nits), TINY, 1.0), vec3(1.0 / 2.4));
}
