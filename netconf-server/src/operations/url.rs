//! `file:` URLs, which name the files of one folder (RFC 6241 §8.8).

use std::fs;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use netconf_runtime::protocol::ErrorTag;
use percent_encoding::percent_decode_str;

use super::Request;
use super::parameters::invalid;
use crate::datastores::replace_file;
use crate::refusal::{Outcome, Refusal};

pub fn read(request: &Request<'_>, url: &str) -> Outcome<Vec<u8>> {
    let (limit, mut bytes) = (request.device.settings.limits.message_bytes, Vec::new());
    let file = fs::File::open(file_of(request, url)?).map_err(|cause| failed(url, &cause))?;
    file.take((limit as u64).saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(|cause| failed(url, &cause))?;
    match bytes.len() > limit {
        true => Err(Refusal::new(
            ErrorTag::TooBig,
            format_args!("{url} is larger than the limit of {limit} bytes"),
        )),
        false => Ok(bytes),
    }
}

pub fn write(request: &Request<'_>, url: &str, text: &str) -> Outcome {
    replace_file(&file_of(request, url)?, text).map_err(|cause| failed(url, &cause))
}

pub fn delete(request: &Request<'_>, url: &str) -> Outcome {
    fs::remove_file(file_of(request, url)?).map_err(|cause| failed(url, &cause))
}

/// The root of URLs is the folder. The folder's own path may stand before a name too.
pub fn file_of(request: &Request<'_>, url: &str) -> Outcome<PathBuf> {
    request.require("url")?;
    let dir = request.device.settings.url_dir.as_deref().unwrap_or(Path::new(""));
    // A file holds all that its writer could read, and the rules in /nacm say nothing of files.
    if !request.access.is_unrestricted {
        return Err(Refusal::new(ErrorTag::AccessDenied, "only an administrator may use files"));
    }
    let path = url.strip_prefix("file:").ok_or_else(|| invalid("url", "must have the scheme file"))?;
    let path = path.strip_prefix("//localhost/").or(path.strip_prefix("//")).unwrap_or(path);
    let decoded = percent_decode_str(path).decode_utf8().map_err(|_| invalid("url", "has a bad escape"))?;
    let decoded = PathBuf::from(&*decoded);
    let inside = Path::new("/").join(&decoded);
    let inside = inside.strip_prefix(dir).or(inside.strip_prefix("/")).unwrap_or(&decoded);
    let file = match inside.components().collect::<Vec<_>>()[..] {
        [Component::Normal(name)] if !name.as_encoded_bytes().starts_with(b".") => dir.join(name),
        _ => return Err(invalid("url", "must name a file in the server's folder, as in file:///backup.xml")),
    };
    match file.symlink_metadata() {
        Ok(found) if !found.is_file() => Err(invalid("url", "names something that is not a plain file")),
        _ => Ok(file),
    }
}

fn failed(url: &str, cause: &std::io::Error) -> Refusal {
    Refusal::failed(format_args!("{url}: {cause}"))
}
