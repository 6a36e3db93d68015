"""Pure astronomy: time, frames, geodesy, refraction and plate models."""
