"""Random drives. They are small, so that they fill, collect garbage and are rebuilt within a short run."""
from simulation import HDD, SSD

# Every volume fits many times over.
PLAIN_SSD = {"base": SSD, "capacity": "512MiB"}
PLAIN_HDD = {"base": HDD, "capacity": "4GiB"}

OWNERSHIP = {"purchase": 300, "embodied_carbon": "40kg", "service_life": "5y"}

ANY_DRIVE = dict(version=[1], name=["mine"], description=["A random drive"], queue_depth=[1, 4, 64])

SSD_KEYS = dict(
    kind=["ssd"], fill=["40%", "90%"], interface=["sata", "nvme"], read_link=["50MB/s", "3GB/s"],
    write_link=["40MB/s", "2GB/s"], read_command=["2us", "200us"], write_command=["3us", "300us"],
    scattered_read=["5us"], turnaround=["20us"], command_jitter=["50%"], read_overhead=["0s", "200us"],
    write_overhead=["0s", "150us"], coalesce_time=["100us"], coalesce_count=[2], channels=[2, 4],
    dies_per_channel=[1, 2], planes=[1, 2], page_size=["4KiB", "16KiB"], pages_per_block=[32, 64],
    channel_rate=["100MB/s"], read_time=["25us", "200us"], partial_read=["50%"], program_time=["300us", "3ms"],
    erase_time=["1ms", "15ms"], flash_spread=["40%"], program_suspend=[True], erase_suspend=[True],
    suspend_when_full=[True], suspend_time=["100us"], suspend_jitter=["100%"], write_buffer=["0B", "1MiB"],
    power_loss_protection=[True], read_ahead_after=[0, 2], writes_stop_read_ahead=[False], slc_cache=["16MiB"],
    slc_program_time=["100us"], journal_time=["1ms"], journal_every=[8], over_provisioning=["28%", "100%"],
    cleaning=["fifo", "cost-benefit"], cleaning_burst=["2ms"], cleaning_headroom=["64KiB"], idle_cleaning=["25%"],
    background_after=["10ms"], wear_gap=[0, 2], endurance=[500], command_energy=["40uJ"], transfer_energy=["1uJ"],
    read_energy=["3uJ"], program_energy=["40uJ"], slc_program_energy=["5uJ"], erase_energy=["1mJ"],
    activity_power=["0.5W"], activity_hold=["50ms"], idle_power=["2W"], doze_after=["20ms", "2s"],
    doze_power=["0.01W", "0.25W"], doze_exit=["1ms"], sleep_after=["3s", "100s"], sleep_power=["0.002W", "0.2W"],
    sleep_exit=["50ms"])

HDD_KEYS = dict(
    kind=["hdd"], rpm=[5400, 15000], zones=[1, 4], outer_rate=["60MB/s", "250MB/s"], inner_rate=["50%"],
    track_seek=["300us"], average_seek=["4ms"], full_seek=["20ms"], write_settle=["0s"], sector_size=["512B"],
    link=["100MB/s"], command_overhead=["500us"], turnaround=["0s"], scheduler=["fifo", "elevator"],
    max_wait=["50ms"], read_ahead=["0B", "256KiB"], read_segments=[1], writes_clear_reads=[False],
    write_cache=["0B", "1MiB"], write_segments=[2], destage_after=["0s"], destage_slice=["5ms"], destage_hold=["0s"],
    destage_gather=["16KiB"], active_power=["9W"], seek_power=["8W"], write_seek_power=["7W"], read_power=["6W"],
    write_power=["7W"], idle_power=["4W"], doze_after=["1s"], doze_power=["2W"], doze_exit=["100ms"],
    low_rpm_after=["3s"], low_rpm_power=["1.5W"], low_rpm_exit=["1s"], standby_power=["1W"], spin_up_power=["12W"])

# No drive that is drawn here can draw more.
MOST_DRIVE_WATTS = 20


def some_ssd(draw):
    drive = {**PLAIN_SSD, **draw.some(0.06, **ANY_DRIVE, **SSD_KEYS), **draw.some(0.1, state=["transition", "steady"])}
    if draw.chance(0.05):
        drive.update(power_caps=["9W", "3W"], power_state=draw.one(0, 1),
                     **draw.some(0.5, read_power_caps=[["8W", "3W"]]))
    return drive


def some_hdd(draw):
    drive = {**PLAIN_HDD, **draw.some(0.06, **ANY_DRIVE, **HDD_KEYS)}
    if draw.chance(0.2):
        drive.update(spin_down=draw.one("4s", "15s"), spin_up_time=draw.one("1s", "3s"))
    return drive


def some_drive(draw, kind, plain):
    """A `plain` drive is the same for every seed, so that a policy that learns is trained for it only once."""
    if plain:
        return dict(PLAIN_SSD if kind == "ssd" else PLAIN_HDD)
    return {**(some_ssd(draw) if kind == "ssd" else some_hdd(draw)), **(OWNERSHIP if draw.chance(0.05) else {})}
