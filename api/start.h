#pragma once

#include <string>

#include "creator.h"
#include "graphs.h"
#include "raster.h"

namespace pdesmas {

// The world at time 0, for Model::Populate. Its writes are all seen from the first cycle on.
class Start : public Creator {
 public:
  explicit Start(detail::StartPort& port) : Creator(port), port_(port) {}

  // The next agent spawned gets this id, from 0 to 2^63 - 1. Later agents count up from it.
  void SetNextId(std::int64_t id) { port_.SetNextId(id); }
  void SetNextId(AgentId id) { SetNextId(static_cast<std::int64_t>(id)); }

  // For a grid with one agent to a site.
  template <class State, detail::GridPoint Point>
  Point RandomEmptySite(const Space<State, Point>& grid) {
    return detail::PointOf<Point>(port_.RandomEmptySite(grid.id()));
  }

  using Creator::Write;
  template <class T, class Site>
  void Write(const Field<T, Site>& field, const std::type_identity_t<Site>& site,
             const std::type_identity_t<T>& value) {
    port_.WriteSite(field.id(), detail::ToCoordinates(site), detail::FlatImage(value).bytes());
  }

  // Writes a raster of the field's size into it. A cell with no data leaves its site as it is.
  template <class T, std::invocable<double> Convert>
  void Load(const Field<T>& field, const std::string& path, Convert convert) {
    RequireSizeOf(field.id(), path);
    ReadRaster(path,
               [&](const Vector2i& site, double value) { Write(field, site, convert(value)); });
  }
  template <class T>
  void Load(const Field<T>& field, const std::string& path) {
    static_assert(detail::Scalar<T>,
                  "give Load a function that makes the field's value from a number");
    Load(field, path, [&](double value) {
      RequireFitting(field.id(), value, std::same_as<T, bool>);
      return static_cast<T>(value);
    });
  }

  // Makes the links of a graph, whose nodes must have been spawned. `state_of` gives a link's state
  // from its weight.
  using Creator::Link;
  template <class InSpace, class State, std::invocable<double> StateOf>
  void Link(const NetworkOf<InSpace, State>& network, const StartingGraph& graph,
            StateOf state_of) {
    graph.ForEachLinkOfNetwork(random(), network.directed(), true,
                               [&](AgentId from, AgentId to, double weight) {
                                 Link(network, from, to, state_of(weight));
                               });
  }
  template <class InSpace, class State>
  void Link(const NetworkOf<InSpace, State>& network, const StartingGraph& graph) {
    graph.ForEachLinkOfNetwork(
        random(), network.directed(), false,
        [&](AgentId from, AgentId to, double /*weight*/) { Link(network, from, to); });
  }

 private:
  // Both throw an InputError.
  void RequireSizeOf(detail::StoreId field, const std::string& path) const;
  void RequireFitting(detail::StoreId field, double value, bool is_bool) const;

  detail::StartPort& port_;
};

}  // namespace pdesmas
