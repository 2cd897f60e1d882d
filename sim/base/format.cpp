// fmt's compiled part. Distributions ship it only as a shared library, which the archive must not need, and with
// FMT_HEADER_ONLY every unit would compile it again.

#include <fmt/format-inl.h>

FMT_BEGIN_NAMESPACE
namespace detail {

// fmt's headers leave these two to its library.
template thousands_sep_result<char> thousands_sep_impl<char>(locale_ref);
template char decimal_point_impl<char>(locale_ref);

}  // namespace detail
FMT_END_NAMESPACE
