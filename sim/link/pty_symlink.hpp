#pragma once

#include <string>

namespace metersim {

/// A symlink to a pty, removed on destruction. It replaces nothing but a link that a killed run left behind.
class PtySymlink {
 public:
  /// Throws an InputError when `path` is taken.
  PtySymlink(std::string path, std::string device);
  PtySymlink(const PtySymlink&) = delete;
  PtySymlink& operator=(const PtySymlink&) = delete;
  ~PtySymlink();

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
  std::string device_;
};

}  // namespace metersim
