import tracemalloc
from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from sensors_sim.devices import AVERAGE, DEVICES
from sensors_sim.eeg.population import ArtifactSwitches, EegUserSettings, draw_user
from sensors_sim.eeg.simulated import SimulatedEeg, check_forward
from sensors_sim.errors import InputError
from sensors_sim.seeds import Seed
from sensors_sim.source import NOTICE_S

CAP = DEVICES["nautilus"]
STEP = 2 * CAP.full_scale / 2**CAP.bits
FZ, CZ, PZ, OZ, T7 = (CAP.channels.index(name) for name in ("Fz", "Cz", "Pz", "Oz", "T7"))
# The same cap with almost no high-pass, under which a wave keeps its size.
WIDE = replace(CAP, band=(0.01, 100.0), order=2)
STEADY = {"lapse_share": 0, "fatigue": 0, "day_drift": 0}
FLASHES = [(1 + 0.37 * k, k % 3 == 0) for k in range(50)]


def sitting(device=CAP, person=0, seed=0, day=1, forward=None, other_waves=1, **settings):
    user = draw_user(Seed(person), EegUserSettings(**settings)).with_other_waves(other_waves)
    return SimulatedEeg(user, device, Seed(seed, ("sitting",)), day, forward)


def record(seconds, flashes=(), **options):
    source = sitting(**options)
    for onset, attended in flashes:
        source.flash(onset, attended=attended)
    return source.read(seconds)[1]


def attended_waves(onsets, **options):
    """What attending adds to each flash, shaped (flashes, channels, 0.8 s), in µV."""
    on, off = (
        record(onsets[-1] + 1, [(onset, attended) for onset in onsets], **options)
        for attended in (True, False)
    )
    starts = np.rint(np.asarray(onsets) * 500).astype(int)
    return 1e6 * (on - off)[:, starts[:, None] + np.arange(400)].transpose(1, 0, 2)


def power(volts, low, high):
    hertz, density = signal.welch(volts, 500, nperseg=2000)
    return density[..., (hertz >= low) & (hertz <= high)].sum(axis=-1) * hertz[1]


@given(st.lists(st.tuples(st.floats(0, 22), st.booleans()), max_size=12))
def test_blocks_and_skips_do_not_change_the_signal(stops):
    whole, source, waiting = record(23, FLASHES), sitting(), list(FLASHES)
    for now, skipped in [*sorted(stops), (23, False)]:
        while waiting and waiting[0][0] <= now + NOTICE_S:
            onset, attended = waiting.pop(0)
            source.flash(onset, attended=attended)
        if skipped:
            source.skip(now)
        else:
            times, volts = source.read(now)
            assert np.array_equal(volts, whole[:, np.rint(times * 500).astype(int)])
    assert times[-1] == (whole.shape[1] - 1) / 500


def test_with_no_response_gain_attention_leaves_no_trace():
    inverted = [(onset, not attended) for onset, attended in FLASHES]
    silent = record(20, FLASHES, response_gain=0)
    assert np.array_equal(silent, record(20, inverted, response_gain=0))
    assert not np.array_equal(record(20, FLASHES), record(20, inverted))


def test_a_flash_changes_nothing_before_its_onset_and_cannot_come_late():
    assert np.array_equal(record(5, [(3, True)])[:, :1500], record(5)[:, :1500])
    source = sitting()
    source.read(5)
    with pytest.raises(ValueError, match="has been read"):
        source.flash(3, attended=True)


def test_each_artifact_adds_its_own_signal_and_disturbs_no_other():
    names = list(ArtifactSwitches.model_fields)
    clean, total = record(300, artifact_gain=0), 0
    for name in names:
        alone = record(300, artifacts={other: other == name for other in names}) - clean
        assert np.abs(alone).max() > 10 * STEP, name
        total += alone
    assert np.abs(record(300) - clean - total).max() < (len(names) + 1) * STEP
    assert np.abs(record(300, artifact_gain=2) - clean - 2 * total).max() < 22 * STEP


def test_blinks_are_frontal_and_come_at_their_rate():
    options = {"blinks_per_minute": 20, **STEADY}
    blinks = record(600, **options) - record(600, artifacts={"blinks": False}, **options)
    peaks, _ = signal.find_peaks(blinks[FZ], height=0.35 * blinks[FZ].max(), distance=200)
    assert len(peaks) == pytest.approx(200, rel=0.2)
    assert blinks[FZ].std() > 1.5 * blinks[CZ].std() > 3 * blinks[OZ].std()


def test_the_background_has_the_size_and_slope_asked_for_and_heavy_tails():
    volts = record(
        600, device=WIDE, background_uv=60, background_exponent=1.5, artifact_gain=0, **STEADY
    )
    assert np.sqrt(power(volts[CZ], 0.5, 35)) == pytest.approx(60e-6, rel=0.1)
    hertz, density = signal.welch(volts[CZ], 500, nperseg=1000)
    slope = np.polyfit(np.log(hertz[6:60]), np.log(density[6:60]), 1)[0]
    assert slope == pytest.approx(-1.5, abs=0.1)
    assert stats.kurtosis(volts[CZ]) > 0.3
    correlation = np.corrcoef(volts)
    assert correlation[PZ, CAP.channels.index("P3")] > correlation[PZ, FZ] > 0.2


def test_frames_join_without_a_step():
    steps = np.diff(record(400, artifact_gain=0), n=3) ** 2
    assert steps[:, 3997::4000].mean() < 1.5 * steps.mean()


def test_alpha_is_posterior_and_at_its_frequency():
    alpha = record(200, alpha_uv=10, alpha_hz=9, **STEADY) - record(
        200, alpha_uv=0, alpha_hz=9, **STEADY
    )
    assert power(alpha[OZ], 7, 11) > 0.95 * alpha[OZ].var()
    assert alpha[OZ].std() == pytest.approx(10e-6, rel=0.35)
    assert alpha[OZ].std() > 3 * alpha[FZ].std()


def test_the_p300_has_its_size_latency_and_place():
    options = {"p300_uv": 10, "p300_latency_ms": 420, "p300_jitter_ms": 0, **STEADY}
    onsets = 1 + 5.0 * np.arange(8)

    def mean_wave(**more):
        people = [
            attended_waves(onsets, device=WIDE, person=k, **options, **more) for k in range(8)
        ]
        return np.mean(people, axis=(0, 1))

    wave, alone = mean_wave(), mean_wave(other_waves=0)
    assert wave[PZ].max() == pytest.approx(10, rel=0.2)
    assert alone[PZ].argmax() / 500 == pytest.approx(0.42, abs=0.01)
    assert 0 <= (wave[PZ].argmax() - alone[PZ].argmax()) / 500 < 0.025  # the N350's flank
    assert wave[PZ].max() > 2 * max(wave[FZ, 210], wave[T7, 210])
    assert wave[OZ, 90:125].min() < -2
    # As in the real people, the trough at Cz is the largest wave, between the P200 and the P300.
    assert -wave[CZ].min() > wave[PZ].max()
    assert 0.2 < wave[CZ, :150].argmax() / 500 < 0.28 < wave[CZ].argmin() / 500 < 0.36


def test_people_differ_in_shape_but_keep_theirs_from_day_to_day():
    def shape(person, day):
        options = {"lapse_share": 0, "p300_latency_ms": 460, "p300_jitter_ms": 0}
        return attended_waves([1.0, 4.0, 7.0], person=person, day=day, **options).mean(0).ravel()

    alike = np.corrcoef([shape(person, day) for day in (0, 1) for person in range(6)])
    assert np.median(alike[np.triu_indices(6, 1)]) < 0.7
    assert np.median(np.diag(alike, 6)) > 0.8


def test_the_p300_jitters():
    waves = attended_waves(1 + 5.0 * np.arange(80), p300_latency_ms=450, p300_jitter_ms=40)
    seen = waves[:, PZ].max(axis=1) > 1
    assert np.std(waves[seen, PZ].argmax(axis=1) / 500) == pytest.approx(0.04, rel=0.25)


def test_a_recent_target_and_fatigue_shrink_the_response():
    def size(onsets, **changes):
        waves = attended_waves(onsets, device=WIDE, p300_latency_ms=350, **STEADY | changes)
        return np.ptp(waves[:, PZ, 100:250].mean(axis=0))

    slow = 1 + 5.0 * np.arange(40)
    assert size(1 + 0.5 * np.arange(100)) < 0.8 * size(slow)
    assert size(slow, fatigue=1) < 0.85 * size(slow)


def test_lapses_take_their_share_of_the_responses():
    waves = attended_waves(1 + 4.0 * np.arange(200), **STEADY | {"lapse_share": 0.4})
    assert np.mean(np.abs(waves[:, PZ]).max(axis=1) < 0.2) == pytest.approx(0.4, abs=0.1)


def test_days_differ_but_no_more_with_time():
    def levels(day, **settings):
        return np.log(record(3, day=day, **settings).std(axis=1))

    assert np.array_equal(levels(0, day_drift=0), levels(5, day_drift=0))
    near, far = (
        np.mean([np.abs(levels(0, person=k) - levels(day, person=k)) for k in range(25)])
        for day in (1, 1000)
    )
    assert near > 0.03
    assert far == pytest.approx(near, rel=0.5)


def test_the_device_filters_rounds_clips_and_delivers_in_blocks():
    source = sitting()
    assert source.read(CAP.delay)[1].shape == (14, 0)
    times, volts = source.read(60)
    assert len(times) % CAP.block == 0
    assert CAP.delay < 60 - times[-1] <= CAP.delay + (CAP.block + 1) / 500
    assert np.allclose(volts / STEP, np.rint(volts / STEP))
    assert np.abs(record(20, device=replace(CAP, full_scale=1e-5))).max() == pytest.approx(1e-5)
    times = np.arange(20000) / 500
    for hertz, gain in ((0.5, 0.707), (10, 1), (35, 0.707), (70, 0.049)):
        tone = CAP.filtered(np.sin(2 * np.pi * hertz * times))[10000:]
        assert tone.std() * np.sqrt(2) == pytest.approx(gain, abs=0.005)


def test_other_montages_and_references_see_the_same_brain():
    few = replace(CAP, channels=("Pz", "Cz", "AF3h"))
    onsets = [1.0, 6.0]
    ear = attended_waves(onsets, **STEADY)
    assert np.allclose(attended_waves(onsets, device=few, **STEADY)[:, 0], ear[:, PZ], atol=0.1)
    vertex = attended_waves(onsets, device=replace(few, reference="Cz"), **STEADY)
    assert np.allclose(vertex[:, 0], ear[:, PZ] - ear[:, CZ], atol=0.1)
    average = attended_waves(onsets, device=replace(CAP, reference=AVERAGE), **STEADY)
    assert np.allclose(average, ear - ear.mean(axis=1, keepdims=True), atol=0.1)
    with pytest.raises(InputError, match="Unknown 10-05 electrode 'Pzz'"):
        sitting(device=replace(CAP, channels=("Pzz",)))


def test_memory_does_not_grow():
    source, held = sitting(), []
    tracemalloc.start()
    for second in range(400):
        source.flash(second + 0.5, attended=True)
        source.read(second)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert max(held[300:]) < 1.2 * max(held[:100])


def write_forward(path, electrodes):
    names = mne.channels.get_builtin_montages()
    info = mne.create_info(list(electrodes), 500, "eeg")
    info.set_montage("colin27_1005" if "colin27_1005" in names else "standard_1005")
    with mne.use_log_level("error"):
        sphere = mne.make_sphere_model((0, 0.015, 0.04), 0.095)
        space = mne.setup_volume_source_space(sphere=sphere, pos=15.0, exclude=10)
        mne.write_forward_solution(path, mne.make_forward_solution(info, None, space, sphere))
    return path


def test_a_users_forward_file_gives_a_like_response(tmp_path):
    path = write_forward(tmp_path / "own-fwd.fif", CAP.electrodes[::-1])
    check_forward(path, CAP)
    own, ours = (attended_waves([1.0], forward=forward, **STEADY) for forward in (path, None))
    assert 0.9 < np.corrcoef(own.ravel(), ours.ravel())[0, 1] < 1
    assert own.std() == pytest.approx(ours.std(), rel=0.3)


def test_bad_forward_files_are_refused(tmp_path):
    path = write_forward(tmp_path / "few-fwd.fif", CAP.channels)
    with pytest.raises(InputError, match=r"few-fwd\.fif.*lacks the electrodes A2"):
        check_forward(path, CAP)
    with pytest.raises(InputError, match="no such file"):
        check_forward(tmp_path / "missing-fwd.fif", CAP)
    for number, content in enumerate((b"", b"some text" * 99, path.read_bytes()[:9000])):
        (broken := tmp_path / f"{number}-fwd.fif").write_bytes(content)
        with pytest.raises(InputError, match="not an EEG forward solution"):
            check_forward(broken, CAP)


def test_the_spatial_spread_is_that_of_real_recordings(real_data):
    def spread(volts, sfreq):
        volts = mne.filter.filter_data(volts, sfreq, 1, 12, verbose="error")
        shares = np.linalg.eigvalsh(np.cov(volts))
        return 10 * np.log10(shares / shares.sum())

    files = sorted((real_data / "p300-people").glob("guger-*/2_raw.fif"))
    raws = [mne.io.read_raw(file, verbose="error").crop(10, 90) for file in files]
    real = np.median([spread(raw.get_data(), 256) for raw in raws], axis=0)
    device = replace(CAP, channels=tuple(raws[0].ch_names))
    ours = np.median([spread(record(90, device=device, person=k), 500) for k in range(9)], axis=0)
    assert np.abs(ours - real).max() < 3
