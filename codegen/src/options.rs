//! What the user asked the generator to do with a loaded model.

/// Paths are schema paths, as the user wrote them.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub selected: Vec<String>,
    /// What `select` means where types are on demand: it then leaves nothing out.
    pub typed_whole: Vec<String>,
    pub excluded: Vec<String>,
    pub without_state: bool,
    pub without_docs: bool,
    pub serde: bool,
    pub embed_sources: bool,
    /// A path, and the name to use for its node.
    pub renames: Vec<(String, String)>,
    /// A path, and a derive for the types at and below it.
    pub derives: Vec<(String, String)>,
    pub type_attributes: Vec<(String, String)>,
    pub field_attributes: Vec<(String, String)>,
    /// `module:typedef`, and the Rust type that stands for it.
    pub typedefs: Vec<(String, String)>,
    /// Inputs and outputs get a field for what modules that were not loaded augment into them.
    pub open_operations: bool,
}
