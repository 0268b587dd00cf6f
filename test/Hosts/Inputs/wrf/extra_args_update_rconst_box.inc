  rh, season, PRESS, VAR, area, &
