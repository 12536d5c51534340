//! The standard modules that serve where the folders have none.

macro_rules! modules {
    ($($name:literal $revision:literal,)*) => {
        &[$(($name, $revision, include_str!(concat!("../../yang/", $name, ".yang")))),*]
    };
}

/// The name, revision and text of each.
const MODULES: &[(&str, &str, &str)] = modules![
    "ietf-datastores" "2018-02-14",
    "ietf-inet-types" "2013-07-15",
    "ietf-yang-library" "2019-01-04",
    "ietf-yang-metadata" "2016-08-05",
    "ietf-yang-schema-mount" "2019-01-14",
    "ietf-yang-structure-ext" "2020-06-17",
    "ietf-yang-types" "2013-07-15",
];

/// The text of a module, if it is built in at this revision.
pub fn text(name: &str, revision: Option<&str>) -> Option<&'static str> {
    let fits =
        |&&(known, date, _): &&(&str, &str, &str)| known == name && revision.is_none_or(|it| it == date);
    MODULES.iter().find(fits).map(|&(.., text)| text)
}
