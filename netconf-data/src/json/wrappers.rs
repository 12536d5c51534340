//! What RESTCONF and JSON-RPC put around a document.

use std::borrow::Cow;

use super::opaque::Json;
use super::reader::Reader;
use crate::error::{DataError, DataErrorKind, quoted};
use crate::schema::Node;

type Result<T = ()> = std::result::Result<T, DataError>;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wrapper {
    None,
    Data,
    Notification,
    /// The `result` of a JSON-RPC response. SR Linux gives an array, with a document for each path.
    Response {
        is_array: bool,
    },
}

/// JSON-RPC 2.0 §5.
const RESPONSE_MEMBERS: [&str; 4] = ["jsonrpc", "id", "result", "error"];

impl Wrapper {
    /// Enters the object that holds the data of `node`.
    pub fn open(reader: &mut Reader<'_>, node: &Node) -> Result<Self> {
        enter(reader)?;
        let mut inside = reader.clone();
        let Some((name, _)) = inside.member()? else { return Ok(Self::None) };
        let wrapper = match &*name {
            "ietf-restconf:data" => Self::Data,
            // IOS XE leaves out the module in `show running-config | format restconf-json`.
            "data" if node.name != name && !node.data_children().iter().any(|member| member.name == name) => {
                Self::Data
            }
            "ietf-restconf:notification" => Self::Notification,
            name if RESPONSE_MEMBERS.contains(&name) && seek(&mut reader.clone(), "jsonrpc")? => {
                return open_response(reader);
            }
            _ => return Ok(Self::None),
        };
        *reader = inside;
        enter(reader).map(|()| wrapper)
    }

    /// Reads from the end of that object to the end of the text.
    pub fn close(self, reader: &mut Reader<'_>) -> Result {
        let is_response = matches!(self, Self::Response { .. });
        if self == (Self::Response { is_array: true }) && reader.item()? {
            let message = "the result holds several documents; save each by itself";
            return Err(DataError::invalid(message).at(reader.offset()));
        }
        while self != Self::None
            && let Some((name, offset)) = reader.member()?
        {
            if !is_response {
                return Err(beside(&name, offset));
            }
            pass_beside_result(reader, &name, offset)?;
        }
        reader.end()
    }
}

pub(super) fn enter(reader: &mut Reader<'_>) -> Result {
    if reader.open(b'{')? { Ok(()) } else { Err(reader.expected("a JSON object")) }
}

/// Goes on to the value of this member, and says whether the object has it.
pub(super) fn seek(reader: &mut Reader<'_>, wanted: &str) -> Result<bool> {
    while let Some((name, _)) = reader.member()? {
        if name == wanted {
            return Ok(true);
        }
        reader.literal()?;
    }
    Ok(false)
}

/// The name of the next member that is data.
pub(crate) fn first_name<'a>(mut reader: Reader<'a>, wrapper: Wrapper) -> Option<Cow<'a, str>> {
    loop {
        let (name, _) = reader.member().ok()??;
        if !name.starts_with(['@', '_']) && (wrapper != Wrapper::Notification || name != "eventTime") {
            return Some(name);
        }
        reader.literal().ok()?;
    }
}

fn open_response(reader: &mut Reader<'_>) -> Result<Wrapper> {
    while let Some((name, offset)) = reader.member()? {
        if name == "result" {
            let is_array = reader.open(b'[')?;
            if is_array && !reader.item()? {
                break;
            }
            return enter(reader).map(|()| Wrapper::Response { is_array });
        }
        pass_beside_result(reader, &name, offset)?;
    }
    Err(DataError::new(DataErrorKind::Missing, "the JSON-RPC response holds no document"))
}

/// A saved response that failed must not pass for an empty configuration.
fn pass_beside_result(reader: &mut Reader<'_>, name: &str, offset: usize) -> Result {
    match (name, Json::read(reader)?) {
        ("jsonrpc" | "id", _) | ("error", Json::Null) => Ok(()),
        ("error", error) => {
            Err(DataError::invalid(format!("the response is an error, not data: {error:.300}")).at(offset))
        }
        _ => Err(beside(name, offset)),
    }
}

fn beside(name: &str, offset: usize) -> DataError {
    let message = format!("the member {} stands beside the wrapper of the data", quoted(name));
    DataError::new(DataErrorKind::UnknownNode, message).at(offset)
}
