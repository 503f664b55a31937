//! The command on real ranks, under Open MPI's `mpirun`. `npm test -- mpi` builds what they need.
#![cfg(target_os = "linux")]

#[path = "../native/support/command.rs"]
mod command;
mod endings;
mod experiments;
mod launcher;
#[path = "../native/support/processes.rs"]
mod processes;
mod runs;
