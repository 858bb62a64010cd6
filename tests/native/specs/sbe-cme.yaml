wirebook: 2
extends: [../../cme/schema.xml, cme-mdp3]
