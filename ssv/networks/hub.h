#pragma once

#include <boost/multi_index/member.hpp>
#include <boost/multi_index/ranked_index.hpp>
#include <boost/multi_index_container.hpp>

#include "ssv/arcs.h"

namespace pdesmas::detail {

// The arcs of an agent that has many, and gains or loses some. To keep them in a row would take
// O(arcs) for each change, so they stay where they are, and a tree has their order.
class Hub {
 public:
  struct Arc {
    AgentId other;
    Slot place;
  };

  boost::multi_index_container<Arc,
                               boost::multi_index::indexed_by<boost::multi_index::ranked_unique<
                                   boost::multi_index::member<Arc, AgentId, &Arc::other>>>>
      arcs;
};

}  // namespace pdesmas::detail
