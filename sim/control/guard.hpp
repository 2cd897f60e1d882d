#pragma once

#include "sim/control/http.hpp"

namespace metersim {

/// Decides who may use the control port: not a web page from elsewhere, and only with the token if there is one.
class Guard {
 public:
  /// `host` is what the server is about to bind. Throws an InputError if that is not loopback and `token` is empty.
  Guard(std::string_view host, std::string token);

  /// Looks only at the header. Nothing if the request may pass.
  [[nodiscard]] std::optional<http::Response> refusal(const http::Request& request) const;

 private:
  [[nodiscard]] bool is_own_host(std::string_view header) const;
  [[nodiscard]] bool has_token(std::string_view authorization) const;

  std::string host_;
  std::string token_;
};

/// Throws an InputError unless `token` can travel in a header.
void check_token(std::string_view token);

}  // namespace metersim
