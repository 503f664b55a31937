//! Starting ranks, which talk through this machine's memory alone.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub const ELASTIC: &str = env!("CARGO_BIN_EXE_elastic");

/// A folder, and the machine: ranks spin, so the tests take turns.
pub struct Bench {
    folder: tempfile::TempDir,
    _turn: MutexGuard<'static, ()>,
}

impl Bench {
    pub fn new() -> Self {
        static MACHINE: Mutex<()> = Mutex::new(());
        let _turn = MACHINE.lock().unwrap_or_else(PoisonError::into_inner);
        Self { folder: tempfile::tempdir().unwrap(), _turn }
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder().join(name);
        std::fs::write(&path, content).unwrap();
        path
    }

    /// `line` is what follows `mpirun`, split at every space. The word `elastic` is the command.
    pub fn spawn(&self, line: &str) -> Child {
        let options = "--allow-run-as-root --oversubscribe --timeout 300 --mca btl self,vader \
                       --mca oob_tcp_if_include lo";
        Command::new("mpirun")
            .current_dir(self.folder())
            .args(options.split(' '))
            .args(line.split(' ').map(|word| if word == "elastic" { ELASTIC } else { word }))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("Open MPI is installed")
    }

    pub fn call(&self, line: &str) -> Output {
        self.spawn(line).wait_with_output().unwrap()
    }
}

/// The process of each rank that `mpirun` has started, in order of rank.
pub fn ranks_of(mpirun: &Child) -> Vec<u32> {
    let read = |process: u32, file: &str| std::fs::read(format!("/proc/{process}/{file}")).ok();
    let ranked = |process: u32| {
        let status = String::from_utf8(read(process, "status")?).ok()?;
        status.lines().find(|line| *line == format!("PPid:\t{}", mpirun.id()))?;
        let environment = String::from_utf8(read(process, "environ")?).ok()?;
        let rank =
            environment.split('\0').find_map(|it| it.strip_prefix("OMPI_COMM_WORLD_RANK="))?;
        Some((rank.parse::<u32>().ok()?, process))
    };
    let entries = std::fs::read_dir("/proc").unwrap().flatten();
    let processes = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let mut ranks: Vec<_> = processes.filter_map(ranked).collect();
    ranks.sort_unstable();
    ranks.into_iter().map(|rank| rank.1).collect()
}
