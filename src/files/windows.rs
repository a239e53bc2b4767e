//! What Windows knows of a file besides its contents.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::{self, Component, Path, Prefix};

use windows_sys::Win32::Security::{
    DACL_SECURITY_INFORMATION, GROUP_SECURITY_INFORMATION, GetKernelObjectSecurity,
    OWNER_SECURITY_INFORMATION,
};
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_ATTRIBUTE_ARCHIVE, FILE_ATTRIBUTE_NORMAL, FILE_READ_ATTRIBUTES,
    FILE_SHARE_DELETE, GetFileInformationByHandle, READ_CONTROL,
};

/// Opens a file only to ask about it, which no other program's lock forbids. A folder fails.
fn inspect(path: &Path) -> io::Result<File> {
    File::options().access_mode(FILE_READ_ATTRIBUTES | READ_CONTROL).open(path)
}

fn information(file: &File) -> Option<BY_HANDLE_FILE_INFORMATION> {
    let mut information = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and the call writes only to `information`.
    (unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut information) } != 0)
        .then_some(information)
}

/// The owner, the group and the access list, as a security descriptor. Some file systems have none.
fn security(file: &File) -> Option<Vec<u32>> {
    const PARTS: u32 = OWNER_SECURITY_INFORMATION | GROUP_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION;
    /// An access list takes at most 64 KB, and the rest far less than 1 KB.
    const MOST_BYTES: u32 = 65 * 1024;
    let (mut descriptor, mut length) = (vec![0_u32; MOST_BYTES as usize / size_of::<u32>()], 0);
    // SAFETY: the handle is open, and `descriptor` is aligned and has `MOST_BYTES`.
    let outcome = unsafe {
        GetKernelObjectSecurity(
            file.as_raw_handle(),
            PARTS,
            descriptor.as_mut_ptr().cast(),
            MOST_BYTES,
            &mut length,
        )
    };
    (outcome != 0).then_some(descriptor)
}

/// The volume and the number of a regular file, which all its names share.
pub fn identity(path: &Path) -> Option<[u32; 3]> {
    let file = information(&(!names_stream(path)).then(|| inspect(path))?.ok()?)?;
    Some([file.dwVolumeSerialNumber, file.nFileIndexHigh, file.nFileIndexLow])
}

/// Whether `path` names a device or a pipe, such as `NUL`, `CON` or `\\.\pipe\log`. Only the name can
/// tell, since a pipe takes any look at it for its one client.
pub fn names_stream(path: &Path) -> bool {
    let is_device = |path: &Path| match path.components().next() {
        Some(Component::Prefix(prefix)) => match prefix.kind() {
            // `\\.\C:\log.csv` is a file.
            Prefix::DeviceNS(name) => !name.as_encoded_bytes().ends_with(b":"),
            Prefix::Verbatim(name) | Prefix::UNC(_, name) => name.eq_ignore_ascii_case("pipe"),
            _ => false,
        },
        _ => false,
    };
    // The absolute form of `NUL` is `\\.\NUL`.
    standard_stream(path).is_some() || path::absolute(path).is_ok_and(|path| is_device(&path))
}

/// The streams by their Unix names, so that one script serves everywhere.
fn standard_stream(path: &Path) -> Option<Box<dyn Write + Send>> {
    match path.to_str()? {
        "/dev/stdout" => Some(Box::new(io::stdout())),
        "/dev/stderr" => Some(Box::new(io::stderr())),
        _ => None,
    }
}

/// Opens what cannot be replaced: a pipe or a device.
pub fn open_stream(path: &Path) -> io::Result<Option<Box<dyn Write + Send>>> {
    Ok(match standard_stream(path) {
        None if names_stream(path) => Some(Box::new(File::options().write(true).open(path)?)),
        stream => stream,
    })
}

/// While the file is open, others may rename or remove it, but not read it.
pub fn make_private(options: &mut OpenOptions) {
    options.share_mode(FILE_SHARE_DELETE);
}

/// Whether `draft` has the owner, permissions and attributes of `target`, and that has no other names.
/// Files that one user has made in one folder are alike, since both inherit the folder's permissions.
pub fn can_stand_in(draft: &File, target: &Path) -> bool {
    let existing = match inspect(target) {
        Ok(existing) => existing,
        // A file that has gone in the meantime has nothing to keep.
        Err(error) => return error.kind() == io::ErrorKind::NotFound,
    };
    let is_plain = |file: BY_HANDLE_FILE_INFORMATION| {
        // Renaming the draft resets its attributes, such as being hidden.
        file.nNumberOfLinks == 1
            && file.dwFileAttributes & !(FILE_ATTRIBUTE_ARCHIVE | FILE_ATTRIBUTE_NORMAL) == 0
    };
    information(&existing).is_some_and(is_plain) && security(&existing) == security(draft)
}
