#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sim/base/time.hpp"

/// HTTP messages, apart from any transport.
namespace metersim::http {

enum class Status : std::uint16_t {
  ok = 200,
  bad_request = 400,
  unauthorized = 401,
  forbidden = 403,
  not_found = 404,
  method_not_allowed = 405,
  too_large = 413,
  header_too_large = 431,
  internal_error = 500,
};

struct Request {
  std::string method;
  std::string target;
  std::string body;
  std::optional<std::string> host;
  std::optional<std::string> origin;
  std::string authorization;
};

/// A body that is made piece by piece. The next piece is asked for only once the client has taken the one before.
class Stream {
 public:
  struct Piece {
    std::string text;    ///< May be empty.
    Duration soonest{};  ///< Until the next piece, if the server's streams are woken,
    Duration latest{};   ///< and if they are not.
    bool last = false;
  };

  virtual ~Stream() = default;
  virtual Piece next(Instant now) = 0;
};

struct Response {
  Status status = Status::ok;
  std::string body;
  std::string content_type = "application/json";
  std::vector<std::pair<std::string, std::string>> headers;
  std::shared_ptr<Stream> stream;  ///< In place of `body`.
};

/// `{"error": message}`
Response error(Status status, std::string_view message);

/// A request's target, cut up and then percent-decoded. Empty segments are left out.
struct Target {
  /// Throws an InputError.
  explicit Target(std::string_view text);

  std::vector<std::string> path;
  std::vector<std::pair<std::string, std::string>> query;
};

/// `text` as one segment of a path.
std::string percent_encode(std::string_view text);

}  // namespace metersim::http
