#pragma once

#include "sim/link/loop.hpp"
#include "sim/session/session.hpp"

namespace metersim {

/// A way for masters to reach a responder. It serves until it is destroyed, and then leaves nothing behind.
class Link {
 public:
  virtual ~Link() = default;
  [[nodiscard]] virtual LinkKind kind() const = 0;
  /// What a master is pointed at: a path, or HOST:PORT.
  [[nodiscard]] virtual const std::string& address() const = 0;
};

/// `line` is what a pty or serial device starts with. `responder` must outlive the link. Throws an InputError.
std::unique_ptr<Link> open_link(Loop& loop, const LinkSpec& spec, Responder& responder, const LineSettings& line = {});

/// The same, for a link that cannot be unplugged. A pty needs a path.
std::unique_ptr<Link> open_fixed_link(Loop& loop, const LinkSpec& spec, Responder& responder, const LineSettings& line);

}  // namespace metersim
