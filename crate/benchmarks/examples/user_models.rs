//! The `elastic` command, with the benchmark's models.

fn main() -> std::process::ExitCode {
    elastic_time_benchmarks::register();
    elastic_time::command()
}
