"""A model with a little of everything, whose numbers can be worked out by hand."""

from tests.support.shorthand import model

PLANT = model("""
    (def-consequence-group:All (consequence-group:Early) (consequence:C10))
    (def-consequence-group:Early (consequence:C2))
    (def-consequence:C2 (initiating-event:Leak) (seq:S2))
    (def-consequence:C10 (initiating-event:Leak) (seq:S10))
    (IE:Leak event-tree=Response $Often)
    (ET:Response (FE:Cool) (FE:Vent) (def-sequence:Safe) (def-sequence:S10) (def-sequence:S2) (def-sequence:Lost)
      (start (fork:Cool
        (path:ok (collect-formula (not (gate:Cooling.Top))) (seq:Safe))
        (path:bad (collect-formula (gate:Cooling.Top)) (fork:Vent
          (path:ok (collect-formula (not @Valve)) (seq:S2))
          (path:bad (collect-formula @Valve) (seq:S10)))))))
    (tree:Cooling (G:Top role=private (and Both @Pipe)) (def-component:Pumps (G:Both (or @Pump (and Quake @Crack)))))
    (data (B:Pump 0.1) (B:Pipe 0.5) (B:Valve 0.2) (B:Crack (exponential 1e-5 time)) (B:Spare)
      (def-house-event:Quake F) (P:Often unit=years-1 2))
""").replace('"Pump">\n<float', '"Pump"><label>Main *feed* pump</label><float')
