import pytest

from pipeline.study.execution import cores

V1, V2 = "cgroup cgroup rw,cpu,cpuacct", "cgroup2 cgroup2 rw"


@pytest.fixture
def count(tmp_path, monkeypatch):
    """The cores of a process on a host of 64, given its groups and the files of a tree that is mounted from `top`."""
    monkeypatch.setattr(cores, "_PROCESS", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(64)), raising=False)

    def run(groups, system, files, top="/"):
        (tmp_path / "cgroup").write_text(groups + "\n")
        mounts = ["20 1 8:1 / / rw - ext4 /dev/sda1 rw", rf"30 20 0:26 {top} {tmp_path}/a\040b rw shared:4 - {system}"]
        (tmp_path / "mountinfo").write_text("\n".join(mounts))
        for name, text in files.items():
            file = tmp_path / "a b" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{text}\n")
        return cores.local_cores()

    return run


def quota_v1(group, quota):
    return {f"{group}/cpu.cfs_quota_us": quota, f"{group}/cpu.cfs_period_us": 50000}


@pytest.mark.parametrize(
    ("quota", "expected"),
    [("200000 100000", 2), ("299999 100000", 2), ("500 1000", 1), ("max 100000", 64), ("99000 1000", 64), ("", 64)],
)
def test_a_quota_is_rounded_down_to_at_least_one_core(count, quota, expected):
    assert count("0::/", V2, {"cpu.max": quota}) == expected


def test_the_tightest_group_above_binds_and_no_other(count):
    quotas = {"a": 3000, "a/b": "max", "a/b/c": 8000, "a/other": 1000, "a/b/c/below": 1000}
    assert count("0::/a/b/c", V2, {f"{group}/cpu.max": f"{quota} 1000" for group, quota in quotas.items()}) == 3


@pytest.mark.parametrize(("above", "expected"), [(250000, 5), (-1, 64)])
def test_version_1(count, above, expected):
    files = quota_v1("a", above) | quota_v1("a/b", -1) | quota_v1("other", 50000)
    assert count("5:cpuset:/other\n4:cpu,cpuacct:/a/b\n0::/other", V1, files) == expected


@pytest.mark.parametrize(("group", "expected"), [("/docker/1", 4), ("/docker/1/job", 2), ("/", 4)])
def test_a_container_that_sees_only_its_own_group(count, group, expected):
    files = quota_v1(".", 200000) | quota_v1("job", 100000)
    assert count(f"4:cpu,cpuacct:{group}", V1, files, top="/docker/1") == expected


def test_affinity_binds_with_and_without_groups(count, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {4, 5, 9})
    assert cores.local_cores() == 3
    assert count("0::/", V2, {"cpu.max": "8000 1000"}) == 3
