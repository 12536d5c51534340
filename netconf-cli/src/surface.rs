//! Users' scripts depend on every command, option, value and default, so all are listed in a file.

use clap::{Arg, ArgAction, Command, CommandFactory};

const LIST: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/options.txt");

fn describe(argument: &Arg) -> String {
    let mut words: Vec<_> = argument.get_index().iter().map(|index| format!("${index}")).collect();
    words.extend(
        argument
            .get_long()
            .iter()
            .chain(&argument.get_all_aliases().unwrap_or_default())
            .map(|it| format!("--{it}")),
    );
    words.extend(argument.get_short().map(|letter| format!("-{letter}")));
    if argument.get_action().takes_values() {
        let values = argument.get_possible_values();
        let values: Vec<_> = values.iter().flat_map(|value| value.get_name_and_aliases()).collect();
        words.push(if values.is_empty() { "VALUE".into() } else { values.join("|") });
        words
            .extend(argument.get_default_values().iter().map(|value| format!("default={}", value.display())));
    }
    words.extend(matches!(argument.get_action(), ArgAction::Append).then(|| "repeatable".into()));
    words.extend(argument.is_required_set().then(|| "required".into()));
    words.join(" ")
}

fn lines(command: &Command) -> Vec<String> {
    let name = command.get_name();
    let is_own = |it: &&Arg| name == "netconf" || !it.is_global_set() && it.get_id() != "help";
    let own = command.get_arguments().filter(is_own).map(|it| format!("{name} {}", describe(it)));
    own.chain(command.get_subcommands().filter(|it| it.get_name() != "help").flat_map(lines)).collect()
}

#[test]
fn commands_and_options_are_those_of_the_list() {
    let mut command = crate::Arguments::command();
    // This also runs clap's own checks, on every subcommand.
    command.build();
    let (found, list) = (lines(&command), std::fs::read_to_string(LIST).unwrap());
    let listed: Vec<_> = list.lines().filter(|line| !line.starts_with('#')).collect();
    let gone: Vec<_> = listed.iter().filter(|line| !found.iter().any(|it| it == *line)).collect();
    assert!(gone.is_empty(), "these were released, and must go on working: {gone:#?}");
    let new: Vec<_> = found.iter().map(String::as_str).filter(|line| !listed.contains(line)).collect();
    assert!(new.is_empty(), "add these to {LIST}:\n{}\n", new.join("\n"));
}

#[test]
fn each_command_has_examples_that_parse() {
    let netconf = crate::Arguments::command();
    for command in netconf.get_subcommands().chain([&netconf]) {
        let help = command.get_after_long_help().map(ToString::to_string).unwrap_or_default();
        let Some((_, examples)) = help.split_once("Examples:\n") else { panic!("{command} has no examples") };
        for example in examples.lines() {
            let words = shlex::split(example).expect(example);
            netconf.clone().try_get_matches_from(words).unwrap_or_else(|error| panic!("{example}\n{error}"));
        }
    }
}
