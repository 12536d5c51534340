//! What a misspelt name may have meant.

/// ` (did you mean "…"?)` for the closest name, or nothing if none is close.
pub fn suggest<'a>(wrong: &str, known: impl Iterator<Item = &'a str>) -> String {
    let (limit, wrong) = ((wrong.len() + 1) / 3, wrong.to_lowercase());
    let distances = known.map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name));
    let closest = distances.filter(|&(distance, _)| distance <= limit).min();
    closest.map(|(_, name)| format!(" (did you mean \"{name}\"?)")).unwrap_or_default()
}
