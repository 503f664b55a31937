//! `elastic sweep`, `estimate` and `choose`: a scenario at several settings, with replications.

use std::path::{Path, PathBuf};

use experiments::{Experiment, Summary};
use scenario::Scenario;
use serde_json::{Value, json};

use crate::checkpoint::is_checkpoint;
use crate::failure::Failure;
use crate::input::Target;
use crate::session::Session;
use crate::{destinations, output, svg};

#[derive(clap::Args)]
struct Grid {
    #[command(flatten)]
    target: Target,
    /// A field and its values: 1,2,4 or 1..8 or 0..1:5 (five values) or 1e-6..1e-2:9:log
    #[arg(long, value_name = "PATH=VALUES", num_args = 1..)]
    vary: Vec<String>,
    /// Run the scenario as it is up to this logical time, once, and let every run go on from there
    #[arg(long, value_name = "TIME")]
    fork_at: Option<f64>,
    /// The level of confidence [default: 0.95]
    #[arg(long)]
    confidence: Option<f64>,
    /// Save the mean and interval of each response at each setting
    #[arg(long, value_name = "FILE.csv")]
    summary: Option<PathBuf>,
    /// Save a chart of the responses against the first varied field
    #[arg(long, value_name = "FILE.svg")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    session: Session,
}

impl Grid {
    /// `question` has the experiment's own fields, of which those that are not given are null.
    fn conduct(
        &self,
        kind: &str,
        mut question: Value,
        replications: Option<u32>,
    ) -> Result<(), Failure> {
        const EXAMPLE: &str = "PATH=VALUES, such as platform.processors=2,4,8";
        let axis = |written: &String| match written.split_once('=') {
            Some((path, values)) => Ok(json!({ "path": path.trim(), "values": values })),
            None => Err(Failure::Input(format!("--vary takes {EXAMPLE}, not {written:?}"))),
        };
        question["vary"] = self.vary.iter().map(axis).collect::<Result<_, _>>()?;
        (question["fork_at"], question["confidence"]) =
            (json!(self.fork_at), json!(self.confidence));
        let mut fields = question.as_object_mut().map(std::mem::take).unwrap_or_default();
        fields.retain(|_, value| ![Value::Null, json!([]), json!(false)].contains(value));
        let mut experiment = if !self.vary.is_empty() || self.is_meant_as_scenario() {
            let scenario = self.target.load()?;
            fields.extend([("kind".into(), kind.into()), ("scenario".into(), json!(scenario))]);
            let mut experiment = Experiment::from_value(fields.into())?;
            // The scenario as it was loaded still knows its checkpoint.
            experiment.scenario_mut().into_iter().for_each(|own| *own = scenario.clone());
            experiment
        } else {
            let (experiment, name) = (self.target.load_experiment()?, &self.target.name);
            if let Some(field) = fields.keys().next() {
                return Err(Failure::Input(format!(
                    "{name}: this is a whole experiment; give its {field} in it"
                )));
            }
            experiment
        };
        if self.svg.is_some() && json!(experiment)["vary"].as_array().is_none_or(Vec::is_empty) {
            return Err(Failure::Input(
                "--svg needs a varied field for its axis; give --vary".into(),
            ));
        }
        let inputs = experiment.scenario_mut().map(|it| self.target.files(it)).unwrap_or_default();
        let outputs = [
            ("--resume", &self.session.resume),
            ("--summary", &self.summary),
            ("--svg", &self.svg),
        ];
        destinations::check(&inputs, &outputs.map(|(flag, path)| (flag, path.as_deref())))?;
        self.session
            .conduct_and_save(experiment, replications, |summary| self.save(summary))
            .map(drop)
    }

    /// A name that is neither a file nor a preset of any kind is most likely a scenario's, misspelt.
    fn is_meant_as_scenario(&self) -> bool {
        let (name, path) = (&self.target.name, Path::new(&self.target.name));
        is_checkpoint(path)
            || Scenario::open(name).is_ok()
            || !path.exists() && Experiment::preset(name).is_err()
    }

    fn save(&self, summary: &Summary) -> Result<(), Failure> {
        let table = self
            .summary
            .iter()
            .try_for_each(|path| output::write_file(path, summary.to_csv().unwrap_or_default()));
        table.and(self.svg.iter().try_for_each(|path| svg::save(path, &summary.charts())))
    }
}

#[derive(clap::Args)]
pub struct SweepArgs {
    #[command(flatten)]
    grid: Grid,
    /// Runs at each point, on seeds that all points share [default: 5]
    #[arg(long, short, value_name = "N")]
    replications: Option<u32>,
    /// The figures to show, such as rollbacks, speedup or statistics.wait.p95
    #[arg(long, value_name = "A,B,…", value_delimiter = ',')]
    responses: Vec<String>,
    /// Also run sequentially, for the speed-up and its critical-path bound
    #[arg(long)]
    speedup: bool,
}

pub fn sweep(
    SweepArgs { grid, replications, responses, speedup }: SweepArgs,
) -> Result<(), Failure> {
    grid.conduct("sweep", json!({ "responses": responses, "speedup": speedup }), replications)
}

#[derive(clap::Args)]
pub struct EstimateArgs {
    #[command(flatten)]
    grid: Grid,
    /// The figures to estimate, such as statistics.wait.p95 [default: the model's results and means]
    #[arg(long, value_name = "A,B,…", value_delimiter = ',')]
    responses: Vec<String>,
    /// Replicate until no interval reaches further from its mean than this share of it, such as 2%
    #[arg(long, value_name = "SHARE")]
    precision: Option<String>,
    /// Runs of each setting, or with --precision the most [default: 20, or up to 10,000]
    #[arg(long, short, value_name = "N")]
    replications: Option<u32>,
}

pub fn estimate(
    EstimateArgs { grid, responses, precision, replications }: EstimateArgs,
) -> Result<(), Failure> {
    grid.conduct(
        "estimate",
        json!({ "responses": responses, "precision": precision }),
        replications,
    )
}

#[derive(clap::Args)]
pub struct ChooseArgs {
    #[command(flatten)]
    grid: Grid,
    /// The response whose mean should be least, or the path of a varied field
    #[arg(long, alias = "minimize", value_name = "RESPONSE")]
    minimise: Option<String>,
    /// The same for one that should be greatest
    #[arg(long, alias = "maximize", value_name = "RESPONSE", conflicts_with = "minimise")]
    maximise: Option<String>,
    /// A difference from the best that does not matter: an amount, or a percentage [default: 2%]
    #[arg(long, value_name = "AMOUNT")]
    within: Option<String>,
    /// A limit on the mean of a response, such as 'statistics.wait.p95<=60'
    #[arg(long, value_name = "LIMIT", num_args = 1..)]
    subject_to: Vec<String>,
    /// The share of a limit within which a mean may be taken for either side of it [default: 2%]
    #[arg(long, value_name = "SHARE")]
    tolerance: Option<String>,
}

pub fn choose(args: ChooseArgs) -> Result<(), Failure> {
    let question = json!({
        "minimise": args.minimise, "maximise": args.maximise, "within": args.within,
        "subject_to": args.subject_to, "tolerance": args.tolerance,
    });
    args.grid.conduct("choice", question, None)
}
