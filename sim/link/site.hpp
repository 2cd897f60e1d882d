#pragma once

#include "sim/link/link.hpp"

namespace metersim {

/// The open links of a process, grouped by the bus, or other responder, that they reach.
class Site {
 public:
  struct Group {
    std::string name;
    std::vector<std::unique_ptr<Link>> links;
  };

  explicit Site(Loop& loop) : loop_(loop) {}

  /// `responder` must outlive the site. Throws an InputError.
  void open(const std::string& name, const std::vector<LinkSpec>& links, Responder& responder,
            const LineSettings& line);

  void close() { groups_.clear(); }

  [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }
  /// The address of the first link of a kind; empty when there is none.
  [[nodiscard]] std::string address(LinkKind kind) const;
  /// What --ready-file holds. `control` is the control port's HOST:PORT, or empty.
  [[nodiscard]] std::string ready_json(const std::string& control = {}) const;

 private:
  Loop& loop_;
  std::vector<Group> groups_;
};

}  // namespace metersim
