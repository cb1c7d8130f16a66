//! Processes: pinned to a core, measured, and never left behind.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Resource, Signal, getrlimit, set_parent_process_death_signal, setrlimit};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

/// Files that a process needs besides its sockets.
const SPARE_FILES: u64 = 200;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
pub struct Cores {
    pub server: usize,
    pub load: usize,
}

impl Cores {
    /// The last two that this process may use, so `taskset` chooses others.
    pub fn choose() -> Result<Self> {
        let allowed = sched_getaffinity(None)?;
        let mut cores = (0..CpuSet::MAX_CPU).filter(|core| allowed.is_set(*core));
        match (cores.next_back(), cores.next_back()) {
            (Some(server), Some(load)) => Ok(Self { server, load }),
            _ => bail!("the benchmark needs two cores: one for the relay and one for the load"),
        }
    }
}

/// A child whose threads all stay on one core. It is killed on drop, or when this process dies.
pub struct Pinned(pub Child);

impl Pinned {
    pub fn spawn(command: &mut Command, core: usize) -> Result<Self> {
        let mut cores = CpuSet::new();
        cores.set(core);
        // SAFETY: between fork and exec this makes two system calls, and does not allocate.
        unsafe {
            command.pre_exec(move || {
                sched_setaffinity(None, &cores)?;
                Ok(set_parent_process_death_signal(Some(Signal::KILL))?)
            });
        }
        let child = command.spawn();
        let child = child.with_context(|| format!("cannot start {:?}", command.get_program()))?;
        Ok(Self(child))
    }

    /// User and system time of all its threads, past and present, to the nanosecond.
    pub fn cpu_time(&self) -> Result<Duration> {
        let pid = self.0.id().try_into()?;
        let mut clock = 0;
        let mut time = libc::timespec::default();
        // SAFETY: each call only writes to the local that it is lent.
        let read = unsafe {
            libc::clock_getcpuclockid(pid, &mut clock) == 0
                && libc::clock_gettime(clock, &mut time) == 0
        };
        ensure!(read, "cannot read the CPU clock of process {pid}");
        Ok(Duration::new(time.tv_sec.try_into()?, time.tv_nsec.try_into()?))
    }

    /// Resident memory in KiB, less files, which other processes share, and less what the
    /// allocator has handed back.
    pub fn memory(&self) -> Result<f64> {
        let totals = std::fs::read_to_string(format!("/proc/{}/smaps_rollup", self.0.id()))?;
        let kib = |name: &str| -> Result<f64> {
            let value = totals.lines().find_map(|line| line.strip_prefix(name));
            let value = value.with_context(|| format!("smaps_rollup has no {name}"))?;
            Ok(value.trim_end_matches("kB").trim().parse()?)
        };
        Ok(kib("Anonymous:")? - kib("LazyFree:")?)
    }
}

impl Drop for Pinned {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs a command to its end, and returns what it printed.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.output();
    let output = output.with_context(|| format!("cannot run {:?}", command.get_program()))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed: {complaint}");
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}

/// Raises the limit on open files, which children inherit, as far as it goes.
pub fn allow_sockets(sockets: usize) -> Result<()> {
    let mut limit = getrlimit(Resource::Nofile);
    let needed = (sockets as u64).saturating_add(SPARE_FILES);
    ensure!(
        limit.maximum.is_none_or(|maximum| maximum >= needed),
        "{sockets} sockets need `ulimit -Hn` to be at least {needed}"
    );
    limit.current = limit.maximum;
    Ok(setrlimit(Resource::Nofile, limit)?)
}

/// Turns Ctrl-C and `kill` into an error from [`check_interrupt`], so that clean-up runs.
pub fn catch_interrupts() {
    extern "C" fn note(_signal: libc::c_int) {
        INTERRUPTED.store(true, Ordering::Relaxed);
    }
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: the handler only stores to an atomic.
        unsafe { libc::signal(signal, note as *const () as libc::sighandler_t) };
    }
}

pub fn check_interrupt() -> Result<()> {
    ensure!(!INTERRUPTED.load(Ordering::Relaxed), "interrupted");
    Ok(())
}
