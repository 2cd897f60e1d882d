#pragma once

#include "sim/link/link.hpp"

namespace metersim {

/// A new pty behind a symlink at `path`, or in a temporary folder when that is empty. Throws an InputError.
std::unique_ptr<Link> open_pty(Loop& loop, const std::string& path, Responder& responder, const LineSettings& line);

}  // namespace metersim
