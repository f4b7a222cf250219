"""Tells whether a file is on a network file system, where SQLite's write-ahead log is not safe."""

import os
from contextlib import suppress
from pathlib import Path

import psutil

_NETWORK_KINDS = frozenset(
    """
    9p afpfs afs beegfs blobfuse blobfuse2 ceph ceph-fuse cifs coda daos davfs drvfs gcsfuse gfs2 glusterfs gpfs
    grpcfuse gvfsd-fuse juicefs lustre mfs mountpoint-s3 nfs nfs4 ocfs2 orangefs panfs prl_fs pvfs2 rclone s3fs smb3
    smbfs sshfs vboxsf virtiofs vmhgfs-fuse webdav wekafs
    """.split()  # noqa: SIM905
)


def network_kind(path: Path) -> str | None:
    """The kind of network file system that holds `path`, such as "nfs4"; None for a local disk, or if unknown."""
    real = Path(os.path.realpath(path))
    if real.drive:  # Windows resolves a mapped drive to its share. Listing its drives would wait for any that is away
        return "smb" if real.drive.startswith("\\\\") else None
    with suppress(OSError, psutil.Error):
        mounts = [mount for mount in psutil.disk_partitions(all=True) if real.is_relative_to(mount.mountpoint)]
        # Of several mounts on one folder, as an automounter leaves them, the last one counts.
        for mount in sorted(mounts, key=lambda mount: len(mount.mountpoint))[-1:]:
            if mount.fstype.lower().removeprefix("fuse.") in _NETWORK_KINDS:
                return mount.fstype
    return None
