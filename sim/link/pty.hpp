#pragma once

#include "sim/base/files.hpp"
#include "sim/link/link.hpp"

namespace metersim {

/// A new pty: its master side, and the path of its device.
struct NewPty {
  Fd master;
  std::string device;
};
/// `flags` are added to those of the master side. Throws an InputError that starts with `failure`.
NewPty make_pty(std::string_view failure, int flags = 0);

/// A new pty behind a symlink at `path`. Throws an InputError.
std::unique_ptr<Link> open_pty(Loop& loop, const std::string& path, Responder& responder, const LineSettings& line);

}  // namespace metersim
