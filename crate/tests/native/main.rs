//! The native integration tests: one binary, to save link time, and one module per behaviour.
#![cfg(not(target_arch = "wasm32"))]

mod advice;
mod anova;
mod bad_files;
mod balancing;
mod calibration;
mod circuit_files;
mod command_line;
mod doc_examples;
mod endings;
mod event_order;
mod experiments;
mod file_formats;
mod graph_lists;
mod lookahead;
mod memory_budget;
mod model_errors;
mod models;
mod notation;
mod own_lab;
mod placement;
mod presets;
mod processor_count;
mod protocols;
mod queueing_files;
mod release;
mod sample_files;
mod scenarios;
mod scripted;
mod soak;
mod state_saving;
mod stochastic_nets;
mod summary;
mod support;
mod trace_files;
mod traces;
